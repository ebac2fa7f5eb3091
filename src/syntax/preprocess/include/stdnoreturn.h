#ifndef __MINICOPT_STDNORETURN_H
#define __MINICOPT_STDNORETURN_H

#define noreturn _Noreturn

#endif

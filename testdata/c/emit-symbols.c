typedef enum { OFF } mode;
extern char *(*names)[3];
int get(mode m) { static long calls; return m; }

// args: --emit=symbols
// expected stdout:
// name   kind        type                    initialized  scope  line  column
// OFF    enumerator  int                     true         0      1     16
// mode   typedef     enum <anonymous>        false        0      1     22
// names  variable    char *(*)[3]            false        0      2     16
// get    function    int (enum <anonymous>)  true         0      3     5
// m      parameter   enum <anonymous>        true         1      3     14
// calls  variable    long                    true         1      3     31


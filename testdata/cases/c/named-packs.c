#pragma pack(push, outer, 1)
struct tight { char c; int i; };
#pragma pack(push, inner)
#pragma pack(push, 2)
struct even { char c; int i; };
#pragma pack(pop, outer)
struct natural { char c; int i; };

_Static_assert(sizeof(struct tight) == 5 && sizeof(struct even) == 6, "");
_Static_assert(sizeof(struct natural) == 8, "");

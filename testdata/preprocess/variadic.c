// `__VA_OPT__`, and GNU's comma.
#define nothing
#define opt(a, ...) f(a __VA_OPT__(, __VA_ARGS__))
#define gnu(a, rest...) f(a, ## rest)
#define quoted(...) #__VA_OPT__(has __VA_ARGS__)
opt(1) opt(1, nothing) opt(1, (2, 3), 4)
gnu(1) gnu(1, 2) quoted() quoted(x)

// args: -E -P
// expected stdout:
// f(1 ) f(1 ) f(1 , (2, 3), 4)
// f(1) f(1, 2) "" "has x"


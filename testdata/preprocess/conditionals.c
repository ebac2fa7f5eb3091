// Conditions have 64 bits, and skipped text may hold anything.
#if FROM_FLAG == 2 && !defined GONE && !defined(OTHER) && unknown == 0
one
#elif 1 / 0
#else
#endif
#if 0
#if don't
#error skipped
#endif
#elifdef FROM_FLAG
two
#endif
#if -1 < 0u || 1 << 40 < 0 || 'a' != 97
#else
three
#endif

// args: -E -P -DFROM_FLAG=2 -DGONE -UGONE
// expected stdout:
// one
// two
// three


typedef struct s { int (*f)(char, ...); unsigned b : 2; } T;
static const T table[] = {[1].b = sizeof(T)};

// args: --emit=ast
// expected stdout:
// Declaration @1:1
//   Type Struct s typedef
//     Member @1:20
//       Type Int
//       Declarator f @1:24
//         Pointer
//         Parameters ...
//           TypeName @1:29
//             Type Char
//     Member @1:41
//       Type UnsignedInt
//       Declarator b @1:50
//         Int 2 @1:54
//   Declarator T @1:59
// Declaration @2:1
//   Type Named T static const
//   Declarator table @2:16
//     Array
//     InitList @2:26
//       AtIndex
//         Int 1 @2:28
//       AtField b @2:31
//       Sizeof @2:35
//         TypeName @2:42
//           Type Named T


int main() {
    if (!true || 1 + 2 * 3 < 4) { print(-main()); }
    return 0;
}

// args: --emit=ast
// expected stdout:
// Function main @1:1
//   Type Int
//   Parameters
//   Block @1:12
//     If @2:5
//       Or @2:9
//         Not @2:9
//           Bool true @2:10
//         Lt @2:18
//           Add @2:18
//             Int 1 @2:18
//             Mul @2:22
//               Int 2 @2:22
//               Int 3 @2:26
//           Int 4 @2:30
//       Block @2:33
//         Print @2:35
//           Neg @2:41
//             Call @2:42
//               Name main @2:42
//     Return @3:5
//       Int 0 @3:12


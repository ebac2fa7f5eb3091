// Parameters get slots too, and the findings are those of the usual lowering.
int half(int n) {
    int result;
    if (n > 0) { result = n / 2; }
    return result;
}

int main() { return half(4); }

// args: --no-ssa --emit=ir --format=short
// expected stdout:
// minicopt-ir 1
// conventions returns_checked
// 
// func @half(%n: i32) -> i32 internal {
//   slot $n size 4 align 4
//   slot $result size 4 align 4
// entry:
//   store $n, %n
//   slot.start $result
//   %0 = load i32, $n
//   %1 = cmp sgt %0, 0
//   branch %1, then, endif
// then:
//   %2 = load i32, $n
//   %3 = sdiv.checked %2, 2
//   store $result, %3
//   jump endif
// endif:
//   %4 = load i32, $result
//   return %4
// }
// 
// func @main() -> i32 {
// entry:
//   %0 = call @half(4)
//   return %0
// }


// expected stderr:
// testdata/watch/no-ssa.mc:5:12: warning: `result` may be read before it is assigned [maybe-uninit]
// testdata/watch/no-ssa.mc:3:9: note: declared here without a value
// testdata/watch/no-ssa.mc:4:9: note: when this is false, an assignment is skipped


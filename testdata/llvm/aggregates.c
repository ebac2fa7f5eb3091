// A struct travels as one scalar for each register, or else as a copy on the stack.
struct mixed { int count; double weight; };
struct large { long a, b, c; };
struct mixed split(struct mixed item) { return item; }
struct large whole(struct large item);
void crowded(long, long, long, long, long, __int128, ...);
void call(struct large *item) {
    *item = whole(*item);
    crowded(1, 2, 3, 4, 5, 6, 7.0);
}

// args: --emit=llvm -w
// expected stdout:
// target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-i128:128-f80:128-n8:16:32:64-S128"
// target triple = "x86_64-unknown-linux-gnu"
// 
// define { i64, double } @split(i64 %.t1, double %.t2) nobuiltin uwtable {
// entry.b0:
//   %item.s0 = alloca [16 x i8], align 8
//   %result.0 = alloca [16 x i8], align 16
//   %item.1 = alloca [16 x i8], align 16
//   store i64 %.t1, ptr %item.1
//   %.t3 = getelementptr i8, ptr %item.1, i64 8
//   store double %.t2, ptr %.t3
//   call void @llvm.memcpy.p0.p0.i64(ptr %item.s0, ptr %item.1, i64 16, i1 false)
//   call void @llvm.memcpy.p0.p0.i64(ptr %result.0, ptr %item.s0, i64 16, i1 false)
//   %.t4 = load i64, ptr %result.0
//   %.t5 = getelementptr i8, ptr %result.0, i64 8
//   %.t6 = load double, ptr %.t5
//   %.t7 = insertvalue { i64, double } undef, i64 %.t4, 0
//   %.t8 = insertvalue { i64, double } %.t7, double %.t6, 1
//   ret { i64, double } %.t8
// }
// 
// declare void @whole(ptr sret([24 x i8]) align 8, ptr byval([24 x i8]) align 8)
// 
// declare void @crowded(i64, i64, i64, i64, i64, ptr byval([16 x i8]) align 16, ...)
// 
// define void @call(ptr %item.0) nobuiltin uwtable {
// entry.b0:
//   %tmp.s0 = alloca [24 x i8], align 8
//   %.t1 = alloca [24 x i8], align 16
//   %.t2 = alloca [16 x i8], align 16
//   call void @llvm.memcpy.p0.p0.i64(ptr %.t1, ptr %item.0, i64 24, i1 false)
//   call void @whole(ptr sret([24 x i8]) align 8 %tmp.s0, ptr byval([24 x i8]) align 8 %.t1)
//   call void @llvm.memcpy.p0.p0.i64(ptr %item.0, ptr %tmp.s0, i64 24, i1 false)
//   store i128 6, ptr %.t2
//   call void (i64, i64, i64, i64, i64, ptr, ...) @crowded(i64 1, i64 2, i64 3, i64 4, i64 5, ptr byval([16 x i8]) align 16 %.t2, double 0x401C000000000000)
//   ret void
// }
// 
// declare void @llvm.memcpy.p0.p0.i64(ptr, ptr, i64, i1)


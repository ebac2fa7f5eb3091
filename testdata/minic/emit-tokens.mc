int main() { return a--1 <= 20; } /* Names need no declaration here. */

// args: --emit=tokens
// expected stdout:
// 1:1     keyword    int
// 1:5     name       main
// 1:9     punctuator (
// 1:10    punctuator )
// 1:12    punctuator {
// 1:14    keyword    return
// 1:21    name       a
// 1:22    punctuator -
// 1:23    punctuator -
// 1:24    number     1
// 1:26    punctuator <=
// 1:29    number     20
// 1:31    punctuator ;
// 1:33    punctuator }


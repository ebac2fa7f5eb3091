//! Every limit on input. Each is well above real use, and `docs/limits.md` lists them all.

/// Bytes in one source file.
pub const FILE_SIZE: usize = 64 << 20;

/// Bytes in all the headers that one file includes, counted each time they are read.
pub const SOURCE_SIZE: usize = 128 << 20;

/// Tokens in a file and the headers that it includes. Memory follows these more than bytes.
pub const TOKENS: usize = 10_000_000;

/// Different names and literals among those tokens, each of which stays in a table.
pub const SPELLINGS: usize = 1_500_000;

/// Levels of brackets, blocks, prefix operators and declarators inside one another.
pub const NESTING: u32 = 4096;

/// Operators, `else if` arms or labels in one chain, which is flat text but a deep tree.
pub const CHAIN: u32 = 250_000;

/// Characters in one number.
pub const NUMBER_LENGTH: usize = 20_000;

/// Variables with a cleanup or a variable size that are in scope at once. Each jump out of their
/// scope repeats the code for all of them.
pub const GUARDED_VARIABLES: u32 = 256;

/// Headers inside one another.
pub const INCLUDE_DEPTH: usize = 200;

/// `#include` lines obeyed in one translation unit.
pub const INCLUDES: usize = 100_000;

/// Macro calls inside one another's arguments.
pub const MACRO_NESTING: u32 = 256;

/// Tokens that macros may copy in one translation unit.
pub const MACRO_TOKENS: usize = 8_000_000;

/// Bytes of text that macros may read and make in one translation unit.
pub const MACRO_BYTES: usize = 128 << 20;

/// Syntax errors reported for one translation unit.
pub const SYNTAX_ERRORS: usize = 200;

/// Bytes in one global, slot or aggregate of the IR.
pub const OBJECT_SIZE: u64 = 1 << 47;

/// The alignment of one variable, slot or type.
pub const ALIGNMENT: u32 = 1 << 28;

/// Lines in one `.ir` file that are neither blank nor comments.
pub const IR_LINES: usize = 5_000_000;

/// Bytes that the initialisers of one `.ir` file spell out, with the zeros between them.
pub const IR_DATA: u64 = 256 << 20;

/// Different types in one translation unit.
pub const TYPES: usize = 8_000_000;

/// The alignment of one function, up to which the code before it is padded.
pub const FUNCTION_ALIGNMENT: u32 = 1 << 16;

/// Bytes in one type, such as the array behind a pointer.
pub const TYPE_SIZE: u64 = 1 << 62;

/// Bytes in one variable of a source program, all of which 32-bit offsets must reach.
pub const VARIABLE_SIZE: u64 = (2 << 30) - 1;

/// Values in one initialiser, where a designator counts as one more.
pub const INITIALIZER_VALUES: usize = 1 << 22;

/// Elements that designators such as `[0 ... 9]` cover in one translation unit.
pub const RANGE_ELEMENTS: u64 = 1 << 21;

/// Bytes of initialised static data in one translation unit, not counting zeros at an object's end.
pub const INITIALIZED_DATA: u64 = 256 << 20;

/// Calls under way at once in an interpreted run.
pub const RUN_CALL_DEPTH: usize = 2_000_000;

/// Calls from the C library back to the program, as `qsort` makes, inside one another.
pub const RUN_CALLBACKS: u32 = 1000;

/// Bytes that the scalar values of all calls under way take in an interpreted run.
pub const RUN_VALUES: u64 = 512 << 20;

/// Bytes of local arrays, structs and other objects in an interpreted run.
pub const RUN_STACK: u64 = 1 << 30;

/// Bytes of globals and allocated blocks in an interpreted run.
pub const RUN_HEAP: u64 = 2 << 30;

/// Bytes that one library call formats or reads in an interpreted run.
pub const RUN_TEXT: u64 = 128 << 20;

- id: minicopt
  name: minicopt
  description: Find faults in C programs and in those of minicopt's small languages
  # pre-commit's own Rust support cannot install from a workspace whose root is a library.
  language: system
  entry: minicopt -fsyntax-only --deny=warnings
  files: \.(c|mc|ml|ens|pcc|minic|minic128|minilang)$

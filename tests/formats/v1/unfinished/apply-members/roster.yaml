members:
  - {file: readers.txt, role: Read Only, scope_type: department, scope: [Sales]}

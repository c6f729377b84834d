- id: exactpde-regress
  name: exactpde regress
  description: Solve each stored problem again, and compare it with its certificate.
  entry: exactpde regress
  args: [certificates]
  language: python
  pass_filenames: false
  # Deleting a certificate is a regression too, and a deleted file matches no pattern.
  always_run: true
- id: exactpde-check
  name: exactpde check
  description: Check the certificates in a commit, without solving anything.
  entry: exactpde check --quiet
  language: python
  files: \.cert\.json$

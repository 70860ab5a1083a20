- id: incparse-check
  name: incparse check
  description: Check each changed file that a grammar serves.
  entry: incparse check --skip-unmapped
  language: python
  require_serial: true
- id: incparse-test
  name: incparse test
  description: Run the sentence tests when a grammar, a test or the configuration changes.
  entry: incparse test .
  language: python
  files: \.(lark|cfg|pcfg|fcfg|abnf|bnf|ebnf|sentences|txt|toml)$
  pass_filenames: false

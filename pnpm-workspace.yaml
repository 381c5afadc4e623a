packages:
  - packages/*
  - test

allowBuilds:
  esbuild: false
  msgpackr-extract: false

# npm fills node_modules first when it installs this repository from a git URL.
confirmModulesPurge: false

version: "2"
run:
  allow-serial-runners: true
linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - errorlint
    - funlen
    - gocognit
    - gocritic
    - intrange
    - misspell
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usetesting
  settings:
    errcheck:
      # A failed write to a terminal, or close of something only read, has no remedy.
      exclude-functions:
        - fmt.Fprint
        - fmt.Fprintf
        - fmt.Fprintln
        - (io.Closer).Close
    funlen:
      lines: 80
      statements: 50
    gocognit:
      min-complexity: 30
    nolintlint:
      require-explanation: true
      require-specific: true
    # Imports run one way; docs/architecture.md has the table.
    depguard:
      rules:
        ndn:
          list-mode: lax
          files: ["${base-path}/ndn/**"]
          allow: [github.com/chestore/chestore/internal, github.com/chestore/chestore/ndn]
          deny: [{pkg: github.com/chestore/chestore, desc: ndn imports nothing of ours}]
        analysis:
          list-mode: lax
          files: ["${base-path}/analysis/**", "!${base-path}/analysis/trace/internal/capture/**"]
          allow: [github.com/chestore/chestore/internal, github.com/chestore/chestore/analysis]
          deny: [{pkg: github.com/chestore/chestore, desc: analysis imports nothing of ours}]
        capture:
          list-mode: lax
          files: ["${base-path}/analysis/trace/internal/capture/**"]
          allow: [github.com/chestore/chestore/ndn]
          deny: [{pkg: github.com/chestore/chestore, desc: the capture reader imports only ndn}]
        chunking:
          list-mode: lax
          files: ["${base-path}/chunking/**"]
          allow: [github.com/chestore/chestore/internal, github.com/chestore/chestore/ndn, github.com/chestore/chestore/chunking]
          deny: [{pkg: github.com/chestore/chestore, desc: chunking imports only ndn}]
        store:
          list-mode: lax
          files: ["${base-path}/store/**"]
          allow: [github.com/chestore/chestore/internal, github.com/chestore/chestore/ndn, github.com/chestore/chestore/chunking, github.com/chestore/chestore/store]
          deny: [{pkg: github.com/chestore/chestore, desc: store imports only ndn and chunking}]
        peering:
          list-mode: lax
          files: ["${base-path}/peering/**"]
          allow: [github.com/chestore/chestore/internal, github.com/chestore/chestore/ndn, github.com/chestore/chestore/chunking, github.com/chestore/chestore/peering]
          deny: [{pkg: github.com/chestore/chestore, desc: peering imports only ndn and chunking}]
        internal:
          list-mode: lax
          files: ["${base-path}/internal/**"]
          allow: [github.com/chestore/chestore/internal]
          deny: [{pkg: github.com/chestore/chestore, desc: internal imports nothing of ours}]
        daemon:
          files: ["${base-path}/daemon/**"]
          deny: [{pkg: github.com/chestore/chestore/testbed, desc: the testbed builds on the daemon}]
  exclusions:
    rules:
      # These names were released, so they cannot move to an internal package.
      - linters: [staticcheck]
        text: "SA1019: .* only chestore itself needs it"
formatters:
  enable:
    - gofmt

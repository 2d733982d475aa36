module github.com/pdusm/pdusm/examples/replay

go 1.24.0

require (
	github.com/gopacket/gopacket v1.5.0
	github.com/klauspost/compress v1.18.0
	github.com/pierrec/lz4/v4 v4.1.22
	github.com/pdusm/pdusm v0.0.0
	github.com/stretchr/testify v1.11.1
	github.com/ulikunitz/xz v0.5.15
	github.com/wmnsk/go-pfcp v0.0.24
	golang.org/x/net v0.50.0
)

require (
	github.com/davecgh/go-spew v1.1.1 // indirect
	github.com/looplab/fsm v1.0.3 // indirect
	github.com/pmezard/go-difflib v1.0.0 // indirect
	golang.org/x/sys v0.41.0 // indirect
	golang.org/x/text v0.34.0 // indirect
	gopkg.in/yaml.v3 v3.0.1 // indirect
)

replace github.com/pdusm/pdusm => ../..

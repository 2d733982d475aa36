// The path is not under the library's, so this module cannot import its internal packages.
module example.com/selftest

go 1.24

require (
	github.com/pdusm/pdusm v0.0.0
	github.com/wmnsk/go-pfcp v0.0.24
)

require github.com/looplab/fsm v1.0.3 // indirect

replace github.com/pdusm/pdusm => ../..

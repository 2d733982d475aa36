// Package interop holds the tests and benchmarks that compare pdusm with other implementations. It is a
// module of its own, so that those who import pdusm do not inherit its dependencies.
package interop

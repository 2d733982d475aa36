// Package flowtest plays the specification's scenarios against your own SMF or AMF, in your own tests:
//
//	func TestSMF(t *testing.T) {
//		flowtest.Run(t, flowtest.Options{SMF: newMySMF, Walks: 100})
//	}
//
// Each scenario is a subtest. Around your host stand a UE, its access networks, a UPF and the other of the two
// network functions, on a virtual clock. They check every message that it sends, and a failure prints the ladder, the line and
// the clause. With [Options.ClausesOnly] nothing is demanded that is only this library's choice.
//
// An [SMF] joins by bytes, so it need not use this library at all:
//
//	func newMySMF(net *flowtest.SMFNetwork) flowtest.SMF { return &mySMF{net: net} }
//
//	func (s *mySMF) Establish(flowtest.Session) (flowtest.Handles, error) // take an active session as given
//	func (s *mySMF) ReceiveN4(datagram []byte) error                      // and send with net.SendN4
//	func (s *mySMF) Serve(flowtest.Request) error                         // and send with net.Send
//	func (s *mySMF) Deadline() (time.Time, bool)                          // by net.Now
//	func (s *mySMF) Tick() error
//
// An [AMF] has N11 as bytes, and NAS and NGAP as the events and actions of package paging.
//
// What bytes cannot ask, a host offers by optional interfaces: [Configurer], [Inspector], [Sleeper], [Signaller],
// [Modifier], [Releaser], [Establisher], [AlwaysOnNegotiator] and [AMFInspector]. A line that needs one which the host
// lacks is reported as skipped. So is one for which a method returns an error that wraps [errors.ErrUnsupported].
//
// docs/flowtest.md has the three rules that a host must keep to run on the virtual clock. docs/checks.md says what is checked
// of each field, docs/scenarios.md has the language of the scenarios, and examples/selftest a whole SMF and a whole AMF.
package flowtest

// Package pdusm is a library of 5G session-management state machines for authors of SMFs and AMFs. It
// decides, and the host program acts. This package holds no code:
//
//	session         the values that all packages share, and the admission of PDU sessions
//	alwayson        the always-on indication, status and statistics
//	upcnx           SMF side: when the user plane of a PDU session goes up and down
//	paging          AMF side: how a UE is reached over 3GPP and non-3GPP access
//	pfcpmsg         N4: actions to PFCP messages, and PFCP messages to events
//	ngapie          N2: the SM containers, as bytes
//	sbimsg          N11: the bodies of Nsmf and Namf, for both sides
//	driver          runs the machines: order, timers, replies and a store
//	driver/sbihttp  carries the bodies of sbimsg over net/http
//	driver/pfcpudp  carries the messages of pfcpmsg over UDP, and keeps the association up
//	flowtest        plays the scenarios against your own SMF or AMF, in your tests
//
// The first four are pure: they open nothing, start no goroutine, read no clock and log nothing. The two machines,
// upcnx.Conn and paging.UE, have one shape:
//
//	actions, err := machine.Step(now, event)
//
// docs/guide.md builds a small host around both, and lists a host's duties. Each package has runnable examples in its
// example_test.go, which go doc does not print.
package pdusm

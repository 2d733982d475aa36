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
// The first four are pure: they open nothing, start no goroutine, read no clock and log nothing. Each
// package has runnable examples in its example_test.go, which go doc does not print.
//
// # The host's duties
//
// The two machines, upcnx.Conn and paging.UE, have one shape. The host must do the following, most of which
// package driver can do for it:
//
//  1. Serialize the steps of one machine. Different machines share nothing but a read-only Config.
//  2. Execute the actions of a step in order, and skip an action of a type that it does not know.
//  3. Give each request from outside a Ref of its own, and answer it when the action with that Ref comes.
//     That happens exactly once, perhaps in a later step.
//  4. Report the outcome of an action that has a Token, with that Token. If none comes, nothing is
//     needed: every wait has a deadline.
//  5. Ask for the Deadline after each step, and step with Tick when it has come.
//  6. Answer a request itself when Step returns an error. The machine is then unchanged.
//  7. If it keeps snapshots, store one before it executes the step's actions. Actions that a crash
//     swallows are then like lost messages.
//
// # The loop
//
//	for {
//		var ev upcnx.Event = upcnx.Tick{}
//		select {
//		case ev = <-events: // from pfcpmsg and sbimsg
//		case <-timer.C:
//		}
//		actions, err := conn.Step(time.Now(), ev)
//		if err != nil {
//			// The event was invalid: refuse it.
//		}
//		for _, a := range actions {
//			switch a := a.(type) {
//			case upcnx.UpdateDownlink: // send it over N4
//			case upcnx.Acknowledge:    // answer the UPF's report
//			case upcnx.Transfer:       // N1N2MessageTransfer
//			case upcnx.Reply:          // answer the AMF's request
//			case upcnx.Released:       // release the session, and return
//			}
//		}
//		if at, ok := conn.Deadline(); ok {
//			timer.Reset(time.Until(at))
//		}
//	}
package pdusm

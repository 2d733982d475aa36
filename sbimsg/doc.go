// Package sbimsg is the N11 edge. It turns the bodies of Update SM Context (TS 29.502 5.2.2.3), of
// N1N2MessageTransfer (TS 29.518 5.2.2.3) and of the subscription to reachability (TS 29.518 5.3.2) into the
// machines' events, and their actions into bodies. It opens nothing: the host carries each [Message], with its
// headers, over its own HTTP stack.
//
//	                      the sender calls          the receiver calls
//	Update SM Context     BuildUpdate (AMF)         ParseUpdate (SMF)
//	  its answer          BuildUpdateReply          ParseUpdateReply
//	status notification   BuildStatusNotify (SMF)   ParseStatusNotify (AMF)
//	  after a failed move BuildMoveFailed
//	N1N2MessageTransfer   BuildTransfer (SMF)       ParseTransfer (AMF)
//	  its answer          BuildTransferReply        ParseTransferReply
//	  its notification    BuildTransferFailure      ParseTransferFailure
//	EnableUEReachability                            ParseEnableReachability (AMF)
//	  its answer          BuildReached
//	Subscribe             BuildWatch (SMF)          ParseWatch (AMF)
//	  its answer          BuildWatchReply           ParseWatchReply
//	  its notification    BuildReachabilityReport   ParseReachabilityReport
//
// # Writing
//
// The same input gives the same bytes. Every error wraps session.ErrInvalid and names the field. What only the
// host knows, such as a 5GSM message or a URI, comes in the builder's last argument. So does an N2 container of
// the host's own. [Message.Multipart] and [Message.WithRootType] give the forms that some peers insist on.
//
// # Reading
//
// An SMF switches on the [RequestKind] of an [Update], which names the event to step with.
//
// A parser passes over unknown members and unknown values of enumerations, and takes null and the empty
// string for absent. Letter case counts in no name, and of two members of one name the last counts. The JSON
// part may stand anywhere among the parts, and a content ID may have angle brackets or not.
//
// It also passes over a faulty member that no decision needs: a slice, a location or its cell or time, a GUAMI,
// the serving network, a URI that is only handed on, and the states and flags beside a container that decides. A
// faulty NGAP cause is an unspecified one. A fault in what does decide is refused, such as in the session, the
// state, an NF's ID, or the ARP, 5QI, PPI and area that say whether and how to page.
//
// It refuses a body of more than [MaxBody] bytes or 16 parts, and one that is malformed. Every error is a
// *[ProblemDetails], which [BuildUpdateError] turns into the answer to Update SM Context, and [BuildError]
// into that to the other requests. A result shares no memory with the input, and time and memory are linear in
// the length of the input.
package sbimsg

// Package sim is a network with one UE, on a virtual clock: models of the UE, its access networks and a UPF, around an SMF
// and an AMF. N4, N11, the N2 containers and the 5GSM messages pass as real bytes, and a judge holds each against the session.
//
// A [World] does nothing by itself. Its driver causes outside events, chooses which message arrives next, and lets time
// pass. Scenarios drive it along one path, and the explorer along all.
//
// # Reading the code
//
// Each part is a type, and only its own methods write its fields:
//
//	transport  transport.go  the messages under way, the clock, and the first violation
//	ue         ue*.go        the UE's 5GMM and 5GSM
//	an         an*.go        the gNBs, and the non-3GPP access network
//	upf        upf*.go       the UPF, whose rules are those of package upfmodel
//	smf        smf*.go       what a driver can ask of the SMF
//	amf        amf*.go       what the network does in the AMF's place: N2 connections, handovers and admission
//	judge      judge*.go     the checks, and what they must remember
//
// The SMF is an smfNode, and the AMF an amfNode. Each interface has two adapters: *_own*.go hosts this library's machine, and
// *_guest*.go joins somebody else's implementation. No other code knows which is there. Both hand what they send to
// World.submit, so the judge reads the same bytes in the same way.
//
// A check is a call of breach or mismatch, with its clause. A test fails if there is one that no test has made fire.
package sim

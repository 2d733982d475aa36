package main

import (
	"github.com/pdusm/pdusm/examples/replay/internal/wire"
	"github.com/pdusm/pdusm/ngapie"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

type node uint8

const (
	amf node = iota
	smf
	upf
)

func (n node) String() string { return [...]string{"AMF", "SMF", "UPF"}[n] }

// kind is an operation. A request and its answer have the same.
type kind uint8

const (
	create kind = iota
	update
	release
	statusNotify
	transfer
	transferFailure
	subscribe
	eventNotify

	establishment
	modification
	deletion
	report
)

var kinds = [...]struct {
	name     string
	from, to node
}{
	create:          {"CreateSMContext", amf, smf},
	update:          {"UpdateSMContext", amf, smf},
	release:         {"ReleaseSMContext", amf, smf},
	statusNotify:    {"SMContextStatus", smf, amf},
	transfer:        {"N1N2MessageTransfer", smf, amf},
	transferFailure: {"N1N2TransferFailure", amf, smf},
	subscribe:       {"EventSubscribe", smf, amf},
	eventNotify:     {"EventNotify", amf, smf},
	establishment:   {"Establishment", smf, upf},
	modification:    {"Modification", smf, upf},
	deletion:        {"Deletion", smf, upf},
	report:          {"SessionReport", upf, smf},
}

// message is a request or an answer, with what has been read from it.
type message struct {
	wire.Place
	kind   kind
	serial session.Ref // its place among the messages, and its Ref for the Conn
	of     *history

	name, detail string // for the ladder
	problem      string // why it is not understood
	repeat       bool   // a PFCP request that is sent again, which is only drawn

	request, answer *message // an answer has the first, and a request that was answered the second

	events []upcnx.Event // what the library's edge makes of it
	n1     n1Type
	n2     session.N2Type
	setup  *ngapie.SetupRequest
	change *upcnx.Changes

	update   *updateFacts
	transfer *paging.Transfer
	about    *message // the transfer that a failure notification is about
	fars     []farChange
	servers  []string // the names by which a request to create has reached its SMF

	status  session.Status
	state   session.UpCnxState
	result  session.TransferResult
	outcome upcnx.Outcome

	// What the Conn has made of it.
	token session.Token // of the Conn's transfer that it stands for
	epoch int           // of the Conn that issued the token
	due   *upcnx.Reply
}

// updateFacts is what an Update SM Context says beside its event.
type updateFacts struct {
	upcnx.Request
	release, anReleased bool
	additional          []ngapie.FlowTunnel
}

// n1Type is the type of a 5GSM message (TS 24.501 9.7). Nothing else of one is read.
type n1Type uint8

const (
	establishmentRequest n1Type = 0xc1
	establishmentAccept  n1Type = 0xc2
	establishmentReject  n1Type = 0xc3
	modificationRequest  n1Type = 0xc9
	modificationCommand  n1Type = 0xcb
	releaseRequest       n1Type = 0xd1
	releaseCommand       n1Type = 0xd3
	otherN1              n1Type = 0xff
)

var n1Names = map[n1Type]string{
	establishmentRequest: "establishment request", establishmentAccept: "establishment accept",
	establishmentReject: "establishment reject",
	0xc5:                "authentication command", 0xc6: "authentication complete", 0xc7: "authentication result",
	modificationRequest: "modification request", 0xca: "modification reject", modificationCommand: "modification command",
	0xcc: "modification complete", 0xcd: "modification command reject",
	releaseRequest: "release request", 0xd2: "release reject", releaseCommand: "release command", 0xd4: "release complete",
	0xd6: "status", otherN1: "message",
}

func n1TypeOf(nas []byte) n1Type {
	switch {
	case len(nas) == 0:
		return 0
	case len(nas) < 4 || nas[0] != 0x2e || n1Names[n1Type(nas[3])] == "":
		return otherN1
	}
	return n1Type(nas[3])
}

func (t n1Type) String() string { return "[5GSM " + n1Names[t] + "]" }

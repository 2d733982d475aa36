package main

import (
	"github.com/pdusm/pdusm/examples/replay/internal/wire"
	"github.com/pdusm/pdusm/internal/base/gsm"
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
	n1     gsm.Type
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

// otherN1 stands for an N1 part that is no 5GSM message of a listed type.
const otherN1 gsm.Type = 0xff

// n1TypeOf returns all that is read of an N1 part, and zero if there is none.
func n1TypeOf(nas []byte) gsm.Type {
	if t := gsm.TypeOf(nas); t.IsListed() || len(nas) == 0 {
		return t
	}
	return otherN1
}

// n1Text returns what the ladder shows of an N1 part.
func n1Text(t gsm.Type) string {
	switch t {
	case 0:
		return ""
	case otherN1:
		return "[5GSM message]"
	}
	return "[5GSM " + t.String() + "]"
}

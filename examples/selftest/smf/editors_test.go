package smf

import (
	"strings"

	"github.com/wmnsk/go-pfcp/ie"
	"github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/flowtest"
	"github.com/pdusm/pdusm/sbimsg"
)

// edits turn the SMF into another, by changing what it is told and what it sends. Each may be nil.
type edits struct {
	given        func(*flowtest.Session)
	handles      func(flowtest.Session, *flowtest.Handles)
	modification func(seid uint64, ies []*ie.IE) []*ie.IE
	request      func(*flowtest.Request)
	// reply is for Update SM Context, and response for every other request.
	reply    func(sbimsg.Update, *sbimsg.Message)
	response func(*sbimsg.Message)
}

func (e edits) smf(net *flowtest.SMFNetwork) flowtest.SMF {
	return editedSMF{New(editedNetwork{net, e}), e}
}

type editedNetwork struct {
	Network
	edits
}

func (n editedNetwork) SendN4(datagram []byte) {
	if datagram[1] == message.MsgTypeSessionModificationRequest && n.modification != nil {
		h := must(message.ParseHeader(datagram))
		datagram = modificationRequest(h.SEID, h.SequenceNumber, n.modification(h.SEID, must(ie.ParseMultiIEs(h.Payload)))...)
	}
	n.Network.SendN4(datagram)
}

func (n editedNetwork) Send(r flowtest.Request) {
	if n.request != nil {
		n.request(&r)
	}
	n.Network.Send(r)
}

type editedSMF struct {
	*SMF
	edits
}

func (s editedSMF) Establish(given flowtest.Session) (flowtest.Handles, error) {
	return s.introduce(given, s.SMF.Establish)
}

func (s editedSMF) Create(given flowtest.Session, request []byte) (flowtest.Handles, error) {
	return s.introduce(given, func(given flowtest.Session) (flowtest.Handles, error) { return s.SMF.Create(given, request) })
}

func (s editedSMF) introduce(given flowtest.Session, method func(flowtest.Session) (flowtest.Handles, error)) (flowtest.Handles, error) {
	if s.given != nil {
		s.given(&given)
	}
	h, err := method(given)
	if s.handles != nil {
		s.handles(given, &h)
	}
	return h, err
}

func (s editedSMF) Serve(r flowtest.Request) error {
	reply := r.Reply
	r.Reply = func(m sbimsg.Message) error {
		if isUpdate := strings.HasSuffix(r.URI, "/modify"); isUpdate && s.edits.reply != nil {
			s.edits.reply(must(sbimsg.ParseUpdate(r.Message, 1)), &m)
		} else if !isUpdate && s.response != nil {
			s.response(&m)
		}
		return reply(m)
	}
	return s.SMF.Serve(r)
}

// updatesDownlink reports whether a datagram is a modification, and not one for indirect forwarding.
func updatesDownlink(datagram []byte) bool {
	m, isModification := must(message.Parse(datagram)).(*message.SessionModificationRequest)
	return isModification && len(m.UpdateFAR) > 0
}

func modificationRequest(seid uint64, sequence uint32, ies ...*ie.IE) []byte {
	return must(message.NewSessionModificationRequest(0, 0, seid, sequence, 0, ies...).Marshal())
}

// replaceIEs puts what with returns in the place of each IE of a type, in groups too. That may be nil.
func replaceIEs(ies []*ie.IE, kind uint16, with func(*ie.IE) *ie.IE) (replaced []*ie.IE) {
	for _, i := range ies {
		switch {
		case i.Type == kind:
			i = with(i)
		case len(i.ChildIEs) > 0:
			i = ie.NewGroupedIE(i.Type, replaceIEs(i.ChildIEs, kind, with)...)
		}
		if i != nil {
			replaced = append(replaced, i)
		}
	}
	return replaced
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

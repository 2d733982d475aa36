package smf

import (
	"bytes"
	"encoding/json"
	"slices"
	"testing"

	"github.com/wmnsk/go-pfcp/ie"
	"github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/flowtest"
	"github.com/pdusm/pdusm/sbimsg"
)

// dialect says the same as the SMF in other bytes, as one without this library would.
type dialect struct {
	Network
	t *testing.T
}

// SendN4 puts an uplink FAR before the downlink's.
func (d dialect) SendN4(datagram []byte) {
	if datagram[1] == message.MsgTypeSessionModificationRequest {
		m, err := message.ParseSessionModificationRequest(datagram)
		d.check(err)
		m.UpdateFAR = slices.Insert(m.UpdateFAR, 0, ie.NewUpdateFAR(ie.NewFARID(1), ie.NewApplyAction(0x02)))
		m.SetLength()
		datagram, err = m.Marshal()
		d.check(err)
	}
	d.Network.SendN4(datagram)
}

func (d dialect) Send(r flowtest.Request) {
	r.Message = d.reword(r.Message)
	d.Network.Send(r)
}

// reword sorts and indents the JSON, and gives the parts other content IDs.
func (d dialect) reword(m sbimsg.Message) sbimsg.Message {
	start := bytes.IndexByte(m.Body, '{')
	if start < 0 {
		return m
	}
	var members map[string]any
	decoder := json.NewDecoder(bytes.NewReader(m.Body[start:]))
	d.check(decoder.Decode(&members))
	sorted, err := json.MarshalIndent(members, "", " ")
	d.check(err)
	m.Body = slices.Concat(m.Body[:start], sorted, m.Body[start+int(decoder.InputOffset()):])
	for old, id := range map[string]string{"n1": "5gnas-sm", "n2": "ngap-sm"} {
		m.Body = bytes.ReplaceAll(m.Body, []byte(`"`+old+`"`), []byte(`"`+id+`"`))
		m.Body = bytes.ReplaceAll(m.Body, []byte(": "+old+"\r\n"), []byte(": "+id+"\r\n"))
	}
	return m.WithRootType()
}

func (d dialect) check(err error) {
	if err != nil {
		d.t.Fatal(err)
	}
}

// speaker answers in the dialect too.
type speaker struct {
	*SMF
	dialect dialect
}

func (s speaker) Serve(r flowtest.Request) error {
	reply := r.Reply
	r.Reply = func(m sbimsg.Message) error { return reply(s.dialect.reword(m).Multipart()) }
	return s.SMF.Serve(r)
}

func TestOtherBytesPassToo(t *testing.T) {
	flowtest.Run(t, flowtest.Options{SMF: func(net *flowtest.SMFNetwork) flowtest.SMF {
		d := dialect{net, t}
		return speaker{New(d), d}
	}})
}

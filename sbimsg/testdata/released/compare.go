package sbimsg_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/pdusm/pdusm/ngapie"
	"github.com/pdusm/pdusm/sbimsg"
	released "github.com/pdusm/pdusm/sbimsg/released"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// newMembers are those that the release does not read. Neither side gets to see them.
var newMembers = nameExp("ueLocationTimestamp|jsonData")

// parsers holds each pair, and by the place at which the release refuses, the members that are passed over.
var parsers = []struct {
	parse      func(released.Message, sbimsg.Message) (old, got outcome)
	passedOver map[string]string
}{
	{func(o released.Message, m sbimsg.Message) (old, got outcome) {
		old = outcomeOf(released.ParseUpdate(o, ref))
		u, err := sbimsg.ParseUpdate(m, ref)
		if u.N2Type != 0 && beside.MatchString(old.param) { // the container has decided
			old.passedOver = old.param[1:]
		}
		u.Request.PTI, u.Event = 0, withoutPTI(u.Event)
		return old, outcomeOf(u, err)
	}, map[string]string{"/uelocation": "ueLocation", "/guami": "guami", "/servingnetwork": "servingNetwork",
		"/smcontextstatusuri": "smContextStatusUri", "/ngapcause": "ngApCause"}},
	{func(o released.Message, m sbimsg.Message) (old, got outcome) {
		was, oldErr := released.ParseUpdateReply(o, token, ref)
		a, err := sbimsg.ParseUpdateReply(m, token, ref)
		if m.Status == 404 && was.Event.Cause == 0 && a.Event.Cause == session.SMContextNotFound &&
			!bytes.Contains(m.Body, []byte(`"CONTEXT_NOT_FOUND"`)) {
			a.Event.Cause = 0 // an SMF's own 404 needs no cause
		}
		return outcomeOf(was, oldErr), outcomeOf(a, err)
	}, map[string]string{"/hostate": "hoState", "/n2sminfotype": "n2SmInfoType"}},
	{func(o released.Message, m sbimsg.Message) (old, got outcome) {
		return outcomeOf(released.ParseTransfer(o, ref)), outcomeOf(sbimsg.ParseTransfer(m, ref))
	}, map[string]string{"/n2infocontainer/sminfo/snssai": "sNssai", "/arp": "preemptCap|preemptVuln"}},
	{func(o released.Message, m sbimsg.Message) (old, got outcome) {
		was, r := released.ParseTransferReply(o), sbimsg.ParseTransferReply(m)
		if old = outcomeOf(was, nil); was.HighestARP.IsZero() && !r.HighestARP.IsZero() {
			old.passedOver = "preemptCap|preemptVuln"
		}
		return old, outcomeOf(r, nil)
	}, nil},
	{func(o released.Message, m sbimsg.Message) (old, got outcome) {
		return outcomeOf(released.ParseTransferFailure(o, token)), outcomeOf(sbimsg.ParseTransferFailure(m, token))
	}, map[string]string{"/n1n2msgdatauri": "n1n2MsgDataUri"}},
}

// withoutPTI clears the field of the event's Request that no release fills in.
func withoutPTI(ev upcnx.Event) upcnx.Event { return without(ev, "PTI") }

// without clears those of the fields that the event has.
func without(ev upcnx.Event, fields ...string) upcnx.Event {
	if ev == nil {
		return nil
	}
	v := reflect.New(reflect.TypeOf(ev)).Elem()
	v.Set(reflect.ValueOf(ev))
	for _, name := range fields {
		if field := v.FieldByName(name); field.IsValid() {
			field.SetZero()
		}
	}
	return v.Interface().(upcnx.Event)
}

// withoutTunnels clears what no release says of dual connectivity and data forwarding.
func withoutTunnels(ev upcnx.Event) upcnx.Event {
	if indication, ok := ev.(upcnx.ModifyIndication); ok {
		indication.Flows = 0
		ev = indication
	}
	return without(ev, "Split", "Forwarding", "DirectForwarding")
}

var beside = regexp.MustCompile(`^/(upcnxstate|hostate|cause|antypecanbechanged|(failed)?tobeswitched)$`)

type outcome struct {
	result     reflect.Value
	status     session.Status
	cause      string
	param      string // in lower case
	passedOver string
}

func outcomeOf(result any, err error) outcome {
	o := outcome{result: reflect.ValueOf(result)}
	if p := new(released.ProblemDetails); errors.As(err, &p) {
		if o.status, o.cause = p.Status, p.Cause; p.InvalidParams != nil {
			o.param = p.InvalidParams[0].Param
		}
	} else if p := new(sbimsg.ProblemDetails); errors.As(err, &p) {
		if o.status, o.cause = p.Status, p.Cause; p.InvalidParams != nil {
			o.param = p.InvalidParams[0].Param
		}
	}
	o.param = strings.ToLower(strings.ToUpper(o.param))
	return o
}

// same compares the fields that the release has. Its events and types are today's, so they may lack what
// only later parsers fill in.
func same(old, got reflect.Value) bool {
	if ev, ok := got.Interface().(upcnx.Event); ok {
		ev = withoutTunnels(ev)
		if setup, ok := ev.(upcnx.SetupResponse); ok && old.Interface() != ev {
			setup.Flows, setup.Fallback = 0, 0
			ev = setup
		}
		return reflect.DeepEqual(old.Interface(), ev)
	}
	if old.Type() == got.Type() {
		return reflect.DeepEqual(old.Interface(), got.Interface())
	}
	if old.Kind() != reflect.Struct { // an enumeration of the package's own
		return old.Convert(got.Type()).Equal(got)
	}
	for i := range old.NumField() {
		if !same(old.Field(i), got.FieldByName(old.Type().Field(i).Name)) {
			return false
		}
	}
	return true
}

func nameExp(names string) *regexp.Regexp { return regexp.MustCompile(`(?i)"(` + names + `)"`) }

func hide(body []byte, names *regexp.Regexp) []byte { return names.ReplaceAll(body, []byte(`"_$1"`)) }

// repeatsAName reports whether an object below the top has a name twice. The release merges two such values in
// some places, and here the last counts everywhere.
func repeatsAName(body []byte) bool {
	for i := bytes.IndexByte(body, '{') + 1; i < len(body); i++ {
		if body[i] != '{' {
			continue
		}
		d, seen := json.NewDecoder(bytes.NewReader(body[i:])), map[string]bool{}
		for _, err := d.Token(); err == nil && d.More(); err = d.Decode(new(json.RawMessage)) {
			token, _ := d.Token()
			name := strings.ToUpper(fmt.Sprint(token))
			if seen[name] {
				return true
			}
			seen[name] = true
		}
	}
	return false
}

// compare demands the same result or the same refusal. Where a fault is passed over, it goes on without that member.
func compare(t *testing.T, whole sbimsg.Message) {
	whole.Body = hide(whole.Body, newMembers)
	for _, p := range parsers {
		for m, accepted := whole, false; ; {
			old, got := p.parse(released.Message{Status: m.Status, ContentType: m.ContentType, Body: m.Body}, m)
			refusedAlike := old.status == got.status && old.cause == got.cause && strings.HasPrefix(got.param, old.param)
			// Of several faults, either may be named.
			severalFaults := old.cause == "OPTIONAL_IE_INCORRECT" && got.status != 0 && got.param != "" ||
				old.param == "/pdusessionid" && got.status == 400 && got.param != ""
			if accepted = accepted || got.status == 0; (refusedAlike || severalFaults) && same(old.result, got.result) {
				if accepted && got.status != 0 && !strings.Contains(got.param, "/n2sminfotype") {
					t.Fatalf("%q is taken, but not without a faulty member: %+v", whole.Body, got)
				}
				break
			}
			for at, names := range p.passedOver {
				if strings.HasPrefix(old.param, at) {
					old.passedOver = names
				}
			}
			if old.passedOver != "" {
				less := hide(m.Body, nameExp(old.passedOver))
				if !bytes.Equal(less, m.Body) {
					m.Body = less
					continue
				}
				if bytes.Contains(m.Body, []byte(`\u`)) { // the name is out of the expression's sight
					break
				}
			}
			if repeatsAName(m.Body) {
				break
			}
			t.Fatalf("%d %q\n%q\nreleased %+v %+v\nthis     %+v %+v", m.Status, m.ContentType, m.Body,
				old.result, old, got.result, got)
		}
	}
}

// samples have every member that the release reads.
func samples() []sbimsg.Message {
	const place = `"ueLocation":{"nrLocation":{"tai":` + taiJSON + `,"ncgi":{"plmnId":` + plmnJSON +
		`,"nrCellId":"000000ABC"},"ignoreNcgi":false}},"servingNfId":"` + nfText + `","servingNetwork":` + plmnJSON +
		`,"guami":{"plmnId":` + plmnJSON + `,"amfId":"00cafe"},"smContextStatusUri":"http:","presenceInLadn":"IN",`
	const steps = `"upCnxState":"DEACTIVATED","hoState":"NONE","cause":"X","ngApCause":{"group":0,"value":20},` +
		`"anTypeCanBeChanged":false,"toBeSwitched":false,"failedToBeSwitched":false,"release":false,"maReleaseInd":"X",`
	return []sbimsg.Message{
		plain(0, `{`+place+steps+`"anType":"3GPP_ACCESS","additionalAnType":"X","anTypeToReactivate":"X","anTypeOfN1N2Info":"X"}`),
		plain(0, `{"ueLocation":{"eutraLocation":{"tai":`+taiJSON+`,"ignoreTai":false},"n3gaLocation":{"n3gppTai":`+taiJSON+`}}}`),
		withParts(200, `{`+steps+`"n1SmMsg":{"contentId":"nas"},"n2SmInfo":{"contentId":"ngap"},"n2SmInfoType":"PDU_RES_SETUP_RSP"}`, setupResponse),
		withParts(0, `{"n1MessageContainer":{"n1MessageClass":"SM","n1MessageContent":{"contentId":"nas"},"nfId":"`+nfText+
			`"},"n2InfoContainer":{"n2InformationClass":"SM","smInfo":{"pduSessionId":5,"sNssai":{"sst":1,"sd":"00000A"},`+
			`"n2InfoContent":{"ngapIeType":"PDU_RES_SETUP_REQ","ngapData":{"contentId":"ngap"}}}},"pduSessionId":5,"skipInd":true,`+
			`"ppi":1,"arp":`+arpJSON+`,"5qi":9,"n1n2FailureTxfNotifURI":"http:","extBufSupport":true,"nfId":"","n2SmInfoType":"X",`+
			`"areaOfValidity":{"taiList":[`+taiJSON+`],"taiRangeList":[]},"targetAccess":"3GPP_ACCESS","mtData":{"contentId":""}}`, setupRequest),
		plain(409, `{"error":{"cause":"NOT_REACHABLE"},"errInfo":{"retryAfter":3,"maxWaitingTime":9,"highestPrioArp":`+arpJSON+`}}`),
		plain(404, `{"cause":"CONTEXT_NOT_FOUND","n1n2MsgDataUri":"http:","retryAfter":1}`),
		withParts(200, n1Request, nil),
		withN2("", "HANDOVER_REQUIRED", encode(ngapie.HandoverRequired{DirectForwarding: true})),
		withN2("", "HANDOVER_REQ_ACK", encode(forwardingAcknowledge)),
		withN2("", "PDU_RES_MOD_IND", encode(ngapie.ModifyIndication{Tunnel: anTunnel, Flows: flow1, Additional: threeFurther})),
	}
}

// TestReleasedOnEachMember gives each member of each sample each odd value in turn.
func TestReleasedOnEachMember(t *testing.T) {
	odd := strings.Fields(`null "" "x" "5" "\u0053M" "3gpp" "other" "none" "activating" "001-01-0001" 0 -0 1 -1 8 16 256 1.0 1e2
		99999999999999999999 true false {} {"x":1} [] [null] [{}] [1] [{},1] nul`)
	for _, m := range samples() {
		for _, at := range regexp.MustCompile(`"\w+":`).FindAllIndex(m.Body, -1) {
			var was json.RawMessage
			if err := json.NewDecoder(bytes.NewReader(m.Body[at[1]:])).Decode(&was); err != nil {
				t.Fatal(err)
			}
			for _, value := range odd {
				changed := m
				changed.Body = fmt.Appendf(nil, "%s%s%s", m.Body[:at[1]], value, m.Body[at[1]+len(was):])
				compare(t, changed)
			}
		}
	}
}

func FuzzReleased(f *testing.F) {
	for _, m := range samples() {
		f.Add(uint16(m.Status), m.ContentType, m.Body)
	}
	f.Fuzz(func(t *testing.T, status uint16, contentType string, body []byte) {
		compare(t, sbimsg.Message{Status: session.Status(status), ContentType: contentType, Body: body})
	})
}

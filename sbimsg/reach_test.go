package sbimsg_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
)

// TS 29.518 6.1.6.2.17, 6.1.6.2.18, 6.1.6.2.28.
func TestParseTransferWithoutASession(t *testing.T) {
	const nrppa = `"n2InfoContainer":{"n2InformationClass":"NRPPa","nrppaInfo":{"nfId":"` + nfText + `","nrppaPdu":{"ngapData":{"contentId":"b"}}}}`
	container := func(class string) string {
		return `"n1MessageContainer":{"n1MessageClass":"` + class + `","nfId":"` + nfText + `","n1MessageContent":{"contentId":"a"}}`
	}
	parse := func(members string) sbimsg.Transfer {
		got := must(sbimsg.ParseTransfer(related(jsonPart("{"+members+"}"), binaryPart(nas, "a", n1), binaryPart(ngap, "b", []byte{7})), ref))
		got.JSON = nil
		return got
	}
	for name, class := range map[string]paging.Class{
		"SMS": paging.ClassSMS, "LPP": paging.ClassLPP, "lcs": paging.ClassLCS, "UPDP": paging.ClassUEPolicy, "UPP-CM": paging.ClassUPPCM,
	} {
		assert.Equal(t, sbimsg.Transfer{
			Other: true, N1: n1, Sender: nf, CorrelationID: "c", CallbackURI: "http://nf.example",
			Event: paging.Transfer{Ref: ref, Class: class, N1: true, SkipIfIdle: true, Target: session.AccessNon3GPP},
		}, parse(container(name)+`,"lcsCorrelationId":"c","skipInd":true,"targetAccess":"NON_3GPP_ACCESS","n1n2FailureTxfNotifURI":"http://nf.example"`))
	}
	assert.Equal(t, sbimsg.Transfer{Other: true, N2: []byte{7}, Sender: nf, Event: paging.Transfer{Ref: ref, Class: paging.ClassNRPPa}}, parse(nrppa))
	for _, members := range []string{container("V2X"), container("NRPPa"), container("LPP") + "," + nrppa, container("SMS") + `,"ppi":9`} {
		assert.Equal(t, sbimsg.Transfer{Other: true}, parse(members), members)
	}
}

// TS 29.518 6.3.6.2.2.
func TestParseEnableReachability(t *testing.T) {
	got := must(sbimsg.ParseEnableReachability(plain(0, `{"reachability":"REACHABLE","extBufSupport":true,"pduSessionId":5,
		"qosFlowInfoList":[{"qfi":1,"5qi":9},{"qfi":2,"5qi":5,"ppi":1,"arp":`+arpJSON+`},{"qfi":3,"5qi":8}]}`), ref))
	assert.Equal(t, paging.EnableReachability{
		Ref: ref, Session: 5, ARP: arp, FiveQI: 5, PPI: session.PPI{Value: 1, Set: true}, ExtendedBuffering: true,
	}, got)

	_, err := sbimsg.ParseEnableReachability(plain(0, `{}`), ref)
	assertProblem(t, err, 400, "MANDATORY_IE_MISSING", "/reachability")
	_, err = sbimsg.ParseEnableReachability(plain(0, `{"reachability":"UNREACHABLE"}`), ref)
	assertProblem(t, err, 400, "MANDATORY_IE_INCORRECT", "/reachability")
}

// TS 29.518 6.3.3.2.3.1.
func TestBuildReached(t *testing.T) {
	m := must(sbimsg.BuildReached(paging.Reached{Link: 1}))
	assert.EqualValues(t, 200, m.Status)
	assertBody(t, m, `{"reachability":"REACHABLE"}`, nil, nil)

	m = must(sbimsg.BuildReached(paging.Reached{Cause: paging.NotReachable, MaxWait: time.Minute}))
	assert.EqualValues(t, 504, m.Status)
	assert.Equal(t, "application/problem+json", m.ContentType)
	assertBody(t, m, `{"status":504,"cause":"UE_NOT_REACHABLE","maxWaitingTime":60}`, nil, nil)

	refused(t, "Cause")(sbimsg.BuildReached(paging.Reached{Cause: 99}))
	refused(t, "MaxWait")(sbimsg.BuildReached(paging.Reached{MaxWait: -1}))
}

package sim

import (
	"fmt"

	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
)

// SUPI is the UE's.
const SUPI = "imsi-001010000000001"

// The one place, slice and data network that there are.
var (
	home, _      = session.ParseTAI("001-01-000001")
	elsewhere, _ = session.ParseTAI("001-01-000002") // where a LADN is that the UE is outside of
	slice, _     = session.ParseSNSSAI("1")
	dnn, _       = session.ParseDNN("internet")
)

var (
	smfID = session.NFID{0: 0x5f, 6: 0x40, 8: 0x80, 15: 1}
	// otherID stands for the network functions that have no session with the UE. They are on the SMF's line.
	otherID = session.NFID{0: 0x0f, 6: 0x40, 8: 0x80, 15: 1}

	targetGNB = sbimsg.HandoverTarget{TAI: home, GNB: 2, GNBBits: 22}
)

// The AMFs are counted from 0, in the order in which they serve the UE.

func amfID(n uint8) session.NFID      { return session.NFID{0: 0xaf, 6: 0x40, 8: 0x80, 15: n + 1} }
func amfNumber(id session.NFID) uint8 { return id[15] - 1 }
func amfGUAMI(n uint8) sbimsg.GUAMI   { return sbimsg.GUAMI{PLMN: home.PLMN, AMFID: uint32(n) + 1} }
func amfRoot(n uint8) string          { return fmt.Sprintf("http://amf%d.example", n+1) }

func statusURI(amf uint8, id session.ID) string { return fmt.Sprintf("%s/status/%v", amfRoot(amf), id) }

// The resources of an AMF, below its API root.
const (
	transfersPath     = "/namf-comm/v1/ue-contexts/" + SUPI + "/n1-n2-messages"
	subscriptionsPath = "/namf-evts/v1/subscriptions"
	reachabilityPath  = "/namf-mt/v1/ue-contexts/" + SUPI + "/ue-reachind"
)

// The methods of HTTP, without the weight of net/http.
const methodPost, methodPut, methodDelete = "POST", "PUT", "DELETE"

// SMContext returns the URI of a session's SM context.
func SMContext(id session.ID) string {
	return fmt.Sprint("http://smf.example/nsmf-pdusession/v1/sm-contexts/", id)
}

func upfSEID(id session.ID) uint64 { return 0xf000 + uint64(id) }

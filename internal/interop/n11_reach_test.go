package interop

import (
	"encoding/json"
	"testing"
	"time"

	"github.com/free5gc/openapi/amf/Communication"
	"github.com/free5gc/openapi/amf/MT"
	"github.com/free5gc/openapi/models"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
)

func TestFree5GCsTransfersWithoutASessionAreRead(t *testing.T) {
	const lmf = "0b0e4a52-6f3c-4d7e-9a11-5c2f8d3e7b60"
	relay, payload, part := newN11Relay(t), []byte{1, 2, 3}, &models.RefToBinaryData{ContentId: "part"}
	for class, theirs := range map[paging.Class]models.N1MessageClass{
		paging.ClassSMS: models.N1MessageClass_SMS, paging.ClassLPP: models.N1MessageClass_LPP,
		paging.ClassLCS: models.N1MessageClass_LCS, paging.ClassUEPolicy: models.N1MessageClass_UPDP, paging.ClassNRPPa: "",
	} {
		data := &models.N1N2MessageTransferReqData{LcsCorrelationId: "c", N1n2FailureTxfNotifURI: n11Location}
		request := &models.N1N2MessageTransferRequest{JsonData: data}
		want := sbimsg.Transfer{
			Other: true, Event: paging.Transfer{Ref: 1, Class: class, N1: theirs != ""},
			Sender: n11Must(session.ParseNFID(lmf)), CorrelationID: "c", CallbackURI: n11Location,
		}
		if theirs != "" {
			data.N1MessageContainer = &models.N1MessageContainer{N1MessageClass: theirs, N1MessageContent: part, NfId: lmf}
			request.BinaryDataN1Message, want.N1 = payload, payload
		} else {
			data.N2InfoContainer = &models.N2InfoContainer{N2InformationClass: models.N2InformationClass_NRP_PA,
				NrppaInfo: &models.NrppaInformation{NfId: lmf, NrppaPdu: &models.N2InfoContent{NgapData: part}}}
			request.BinaryDataN2Information, want.N2 = payload, payload
		}
		relay.exchange(t, func(m sbimsg.Message) sbimsg.Message {
			got := n11Must(sbimsg.ParseTransfer(m, 1))
			got.JSON = nil
			require.Equal(t, want, got)
			return n11Must(sbimsg.BuildTransferReply(paging.Reply{Result: session.TransferResult{Status: 200, Cause: session.TransferInitiated}}, ""))
		}, func() (any, string, error) {
			answer, err := relay.amf.N1N2MessageCollectionCollectionApi.N1N2MessageTransfer(t.Context(),
				&Communication.N1N2MessageTransferRequest{UeContextId: new(n11SUPI), N1N2MessageTransferRequest: request})
			if err != nil {
				return nil, "", err
			}
			return answer.N1N2MessageTransferRspData, "", nil
		})
	}
}

func TestEnableUEReachabilityAgreesWithFree5GC(t *testing.T) {
	relay, cfg := newN11Relay(t), MT.NewConfiguration()
	cfg.SetBasePath(relay.root)
	client := MT.NewAPIClient(cfg)
	for cause := range paging.NotRegistered + 1 {
		reached := paging.Reached{Cause: cause}
		if cause == paging.NotReachable {
			reached.MaxWait = time.Minute
		}
		theirs := relay.exchange(t, func(m sbimsg.Message) sbimsg.Message {
			require.Equal(t, paging.EnableReachability{Ref: 1, ExtendedBuffering: true}, n11Must(sbimsg.ParseEnableReachability(m, 1)))
			return n11Must(sbimsg.BuildReached(reached))
		}, func() (any, string, error) {
			answer, err := client.UeReachIndDocumentApi.EnableUeReachability(t.Context(), &MT.EnableUeReachabilityRequest{
				UeContextId: new(n11SUPI), EnableUeReachabilityReqData: &models.EnableUeReachabilityReqData{
					Reachability: models.UeReachability_REACHABLE, ExtBufSupport: true,
				}})
			if err != nil {
				return nil, "", err
			}
			return answer.EnableUeReachabilityRspData, "", nil
		})
		var problem models.ProblemDetailsEnableUeReachability
		require.NoError(t, json.Unmarshal(theirs.Body, &problem))
		require.Equal(t, cause.N11(), problem.Cause)
		require.EqualValues(t, reached.MaxWait.Seconds(), problem.MaxWaitingTime)
	}
}

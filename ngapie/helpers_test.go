package ngapie_test

import (
	"encoding"
	"encoding/hex"
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/ngapie"
	"github.com/pdusm/pdusm/session"
)

type transfer interface {
	encoding.BinaryAppender
	fmt.Stringer
}

// kind is one of the transfers.
type kind struct {
	name    string // in errors and logs
	n2Type  string
	goType  reflect.Type
	parse   func([]byte) (transfer, error)
	discard func([]byte) // parses without the allocation of an interface
}

func kindFor[T transfer](name string, n2Type string, parse func([]byte) (T, error)) kind {
	return kind{name, n2Type, reflect.TypeFor[T](),
		func(data []byte) (transfer, error) { return parse(data) },
		func(data []byte) { _, _ = parse(data) }}
}

var kinds = []kind{
	kindFor("setup request", "PDU_RES_SETUP_REQ", ngapie.ParseSetupRequest),
	kindFor("setup response", "PDU_RES_SETUP_RSP", ngapie.ParseSetupResponse),
	kindFor("setup failure", "PDU_RES_SETUP_FAIL", ngapie.ParseSetupFailure),
	kindFor("release command", "PDU_RES_REL_CMD", ngapie.ParseReleaseCommand),
	kindFor("release response", "PDU_RES_REL_RSP", ngapie.ParseReleaseResponse),
	kindFor("notify released", "PDU_RES_NTY_REL", ngapie.ParseNotifyReleased),
	kindFor("modify request", "PDU_RES_MOD_REQ", ngapie.ParseModifyRequest),
	kindFor("modify response", "PDU_RES_MOD_RSP", ngapie.ParseModifyResponse),
	kindFor("modify failure", "PDU_RES_MOD_FAIL", ngapie.ParseModifyFailure),
	kindFor("notify", "PDU_RES_NTY", ngapie.ParseNotify),
	kindFor("modify indication", "PDU_RES_MOD_IND", ngapie.ParseModifyIndication),
	kindFor("modify confirm", "PDU_RES_MOD_CFM", ngapie.ParseModifyConfirm),
	kindFor("modify indication failure", "PDU_RES_MOD_IND_FAIL", ngapie.ParseModifyIndicationFailure),
	kindFor("path switch request", "PATH_SWITCH_REQ", ngapie.ParsePathSwitchRequest),
	kindFor("path switch setup failure", "PATH_SWITCH_SETUP_FAIL", ngapie.ParsePathSwitchSetupFailure),
	kindFor("path switch acknowledge", "PATH_SWITCH_REQ_ACK", ngapie.ParsePathSwitchAcknowledge),
	kindFor("path switch failure", "PATH_SWITCH_REQ_FAIL", ngapie.ParsePathSwitchFailure),
	kindFor("handover required", "HANDOVER_REQUIRED", ngapie.ParseHandoverRequired),
	kindFor("handover acknowledge", "HANDOVER_REQ_ACK", ngapie.ParseHandoverAcknowledge),
	kindFor("handover allocation failure", "HANDOVER_RES_ALLOC_FAIL",
		ngapie.ParseHandoverAllocationFailure),
	kindFor("handover command", "HANDOVER_CMD", ngapie.ParseHandoverCommand),
	kindFor("handover preparation failure", "HANDOVER_PREP_FAIL",
		ngapie.ParseHandoverPreparationFailure),
}

func kindOf(t transfer) kind {
	for _, k := range kinds {
		if k.goType == reflect.TypeOf(t) {
			return k
		}
	}
	panic(fmt.Sprintf("%T is not in kinds", t))
}

// parseLike reads data as a transfer of the same kind as like.
func parseLike(like transfer, data []byte) (transfer, error) { return kindOf(like).parse(data) }

func requireTruncationsRefused(t *testing.T, like transfer, data []byte) {
	t.Helper()
	for n := range data {
		got, err := parseLike(like, data[:n:n])
		require.ErrorIs(t, err, session.ErrInvalid, "%d octets", n)
		require.Regexp(t, "^"+kindOf(like).name+` transfer: invalid \w[^:]+: truncated`, err.Error())
		require.Zero(t, got)
	}
}

func unhex(s string) []byte {
	data, err := hex.DecodeString(strings.ReplaceAll(s, " ", ""))
	if err != nil {
		panic(err)
	}
	return data
}

func qfis(list ...session.QFI) (set session.QFISet) {
	for _, q := range list {
		set = set.With(q)
	}
	return set
}

// pack builds an encoding by hand. A word is bits, or "x" and octets that start on an octet boundary.
// "(" and ")" enclose a short open type.
func pack(parts ...string) []byte {
	var data []byte
	var opened []int
	free := 0 // bits of the last octet
	for _, word := range strings.Fields(strings.Join(parts, " ")) {
		switch word[0] {
		case 'x':
			data, free = append(data, unhex(word[1:])...), 0
		case '(':
			data, free, opened = append(data, 0), 0, append(opened, len(data))
		case ')':
			at := opened[len(opened)-1]
			data[at], free, opened = byte(len(data)-at-1), 0, opened[:len(opened)-1]
		default:
			for _, digit := range []byte(word) {
				if free == 0 {
					data, free = append(data, 0), 8
				}
				free--
				data[len(data)-1] |= (digit - '0') << free
			}
		}
	}
	return data
}

package interop

import (
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"maps"
	"mime"
	"mime/multipart"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/pdusm/pdusm/internal/lab/testenv"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/sbimsg"
)

// sbiSchemas are the schemas of TS 29.502, 29.518 and 29.571.
type sbiSchemas openapi3.Schemas

func sbiLoad(t *testing.T) sbiSchemas {
	doc, err := openapi3.NewLoader().LoadFromFile(testenv.Shared(t, "openapi/n11.json"))
	require.NoError(t, err)
	openapi3.DefineStringFormatValidator("uuid", openapi3.NewRegexpFormatValidator(openapi3.FormatOfStringForUUIDOfRFC4122))
	return sbiSchemas(doc.Components.Schemas)
}

// judge returns what is wrong with a message. The schemas allow any further member, so a misspelled one would
// pass them: here it does not. Nor does a reference without a part, or a part without a reference.
func (s sbiSchemas) judge(name string, m sbimsg.Message) error {
	root, parts, err := sbiSplit(m)
	if err != nil {
		return err
	}
	var value any
	if err := json.Unmarshal(root, &value); err != nil {
		return err
	}
	if err := s[name].Value.VisitJSON(value, openapi3.EnableFormatValidation()); err != nil {
		return err
	}
	if err := sbiWalk(s[name].Value, value, parts); err != nil {
		return err
	}
	if len(parts) > 0 {
		return fmt.Errorf("nothing refers to the parts %v", parts)
	}
	return nil
}

// sbiSplit returns the JSON part, which must come first (TS 29.502 6.1.2.4), and the IDs of the others.
func sbiSplit(m sbimsg.Message) (root []byte, ids map[any]bool, err error) {
	media, params, err := mime.ParseMediaType(m.ContentType)
	if media != "multipart/related" {
		return m.Body, nil, err
	}
	ids = map[any]bool{}
	for r := multipart.NewReader(bytes.NewReader(m.Body), params["boundary"]); err == nil; {
		var p *multipart.Part
		switch p, err = r.NextPart(); {
		case err == io.EOF: //nolint:errorlint // a wrapped EOF means that the body is cut short
			return root, ids, nil
		case err != nil:
		case root == nil:
			root, err = io.ReadAll(p)
		default:
			ids[p.Header.Get("Content-Id")] = true
		}
	}
	return nil, nil, err
}

// sbiWalk looks for a member that the schema lacks, and ticks off the parts that are referred to.
func sbiWalk(schema *openapi3.Schema, value any, parts map[any]bool) error {
	switch value := value.(type) {
	case []any:
		for _, item := range value {
			if err := sbiWalk(schema.Items.Value, item, parts); err != nil {
				return err
			}
		}
	case map[string]any:
		known := openapi3.Schemas{}
		maps.Copy(known, schema.Properties)
		for _, base := range schema.AllOf {
			maps.Copy(known, base.Value.Properties)
		}
		for name, member := range value {
			if known[name] == nil {
				return fmt.Errorf("unknown member %q", name)
			}
			if name == "contentId" {
				if !parts[member] {
					return fmt.Errorf("no part %q", member)
				}
				delete(parts, member)
			}
			if err := sbiWalk(known[name].Value, member, parts); err != nil {
				return err
			}
		}
	}
	return nil
}

// sbiSeed makes the draws the same in each run, unless a seed is given.
func sbiSeed(t *testing.T) {
	if seed := flag.Lookup("rapid.seed").Value; seed.String() == "0" {
		require.NoError(t, seed.Set("29502"))
	}
}

func TestSBIBodiesFitTheSchemas(t *testing.T) {
	schemas := sbiLoad(t)
	sbiSeed(t)
	// Each returns a message and the name of its schema.
	for name, write := range map[string]func(sbiDraw) (sbimsg.Message, string, error){
		"update": func(d sbiDraw) (sbimsg.Message, string, error) {
			m, err := sbimsg.BuildUpdate(d.update())
			return m, "29502.SmContextUpdateData", err
		},
		"update reply": func(d sbiDraw) (sbimsg.Message, string, error) {
			m, err := sbimsg.BuildUpdateReply(d.updateReply(), sbimsg.UpdateReplyParams{N1: sbiMaybe(d, d.payload())})
			if m.Status.OK() {
				return m, "29502.SmContextUpdatedData", err
			}
			return m, "29502.SmContextUpdateError", err
		},
		"transfer": func(d sbiDraw) (sbimsg.Message, string, error) {
			m, err := sbimsg.BuildTransfer(d.transfer())
			return m, "29518.N1N2MessageTransferReqData", err
		},
		"transfer reply": func(d sbiDraw) (sbimsg.Message, string, error) {
			m, err := sbimsg.BuildTransferReply(paging.Reply{Result: d.transferResult()}, d.uri())
			switch m.Status {
			case 200, 202:
				return m, "29518.N1N2MessageTransferRspData", err
			case 409, 504:
				return m, "29518.N1N2MessageTransferError", err
			}
			return m, "29571.ProblemDetails", err
		},
		"transfer failure": func(d sbiDraw) (sbimsg.Message, string, error) {
			m, err := sbimsg.BuildTransferFailure(paging.TransferFailure{Cause: sbiMaybe(d, d.transferResult().Cause)}, d.uri())
			return m, "29518.N1N2MsgTxfrFailureNotification", err
		},
		"error": func(d sbiDraw) (sbimsg.Message, string, error) {
			_, err := sbimsg.ParseUpdate(d.malformedUpdate(), 1)
			require.Error(d, err)
			return sbimsg.BuildError(sbiOneOf(d, err, err, io.ErrClosedPipe)), "29571.ProblemDetails", nil
		},
		"update error": func(d sbiDraw) (sbimsg.Message, string, error) {
			_, err := sbimsg.ParseUpdate(d.malformedUpdate(), 1)
			require.Error(d, err)
			return sbimsg.BuildUpdateError(sbiOneOf(d, err, err, io.ErrClosedPipe)), "29502.SmContextUpdateError", nil
		},
	} {
		t.Run(name, rapid.MakeCheck(func(t *rapid.T) {
			for range 10 {
				m, schema, err := write(sbiDraw{t})
				require.NoError(t, err)
				if m.Status == 204 {
					require.Equal(t, sbimsg.Message{Status: 204}, m)
					continue
				}
				require.NoError(t, schemas.judge(schema, m), "%s", m.Body)
			}
		}))
	}
}

func TestSBIJudgeCanFail(t *testing.T) {
	schemas := sbiLoad(t)
	for body, want := range map[string]string{
		`{"anType":"3gpp"}`:                 "anType",
		`{"servingNfId":"amf"}`:             "uuid",
		`{"guami":{"amfId":"00CAFE"}}`:      "plmnId",
		`{"upCnxstate":"ACTIVATING"}`:       "unknown member",
		`{"n2SmInfo":{"contentId":"gone"}}`: "no part",
	} {
		m := sbimsg.Message{ContentType: "application/json", Body: []byte(body)}
		assert.ErrorContains(t, schemas.judge("29502.SmContextUpdateData", m), want)
	}
}

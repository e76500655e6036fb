package inbox_test

import (
	"testing"

	"github.com/grantline/grantline/internal/test/apptest"
	"github.com/grantline/grantline/store"
)

func TestEventsAreFoundByPartOfATypeOrByAnyOfTheirIDs(t *testing.T) {
	t.Parallel()
	e := apptest.Start(t)
	product := e.Product("Pro")
	own := e.Call("POST", "/events",
		obj{"id": "own_1", "type": "payment.succeeded", "data": apptest.Payment("refund", product, 1)}).String("id")
	e.Event("payment.succeeded", apptest.Payment("pay_2", product, 1))
	e.Event("refund.succeeded", obj{"payment_id": "pay_2"})
	e.SendDodo(e.DodoSource(), "msg_1", apptest.DodoEvent("sample.unknown", e.Now(), obj{}))
	e.Drain()
	for search, want := range map[string]int{"SUCCEEDED": 3, "unknown": 1, own: 1, "own_1": 1, "msg_1": 1, "pay_2": 2,
		"refund": 2, "pay_": 0, "%": 0} {
		found, err := e.DB.ListEvents(t.Context(), e.Business.ID, store.EventFilter{Search: search}, store.Page{})
		e.Must(err)
		if len(found) != want {
			t.Errorf("%q finds %d events, want %d", search, len(found), want)
		}
	}
}

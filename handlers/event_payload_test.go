package handlers_test

import (
	"net/http"
	"testing"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/test/apptest"
)

func TestOnlyAnOwnerReadsAnEventsPayload(t *testing.T) {
	t.Parallel()
	env := apptest.Start(t)
	const street = "12 Sample Street"
	payment := apptest.Payment("pay_1", "unlinked_product", 1)
	payment["billing"] = apptest.JSON{"street": street}
	payment["customer"] = apptest.JSON{"customer_id": "cus_without_address"}
	env.SendDodo(env.DodoSource(), "msg_1", apptest.DodoEvent("payment.succeeded", env.Now(), payment))
	env.Drain()
	owner := env.Merchant()
	support, _ := hire(env, owner, "support@example.com", domain.RoleSupport)
	event := owner.Open("/dashboard/events").Find("#events .rows a").AttrOr("href", "")

	owner.Open(event).See(street)
	support.Open(event).Is(http.StatusOK).See("Payloads are for owners").SeeNo(street)
	support.Open(event + "/payload").Is(http.StatusForbidden).SeeNo(street)
	// A refused form shows the event's page again.
	support.Post(event+"/email", "email", "not an address").Is(http.StatusUnprocessableEntity).SeeNo(street)
}

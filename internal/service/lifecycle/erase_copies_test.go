package lifecycle_test

import (
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/service/importexport"
	"github.com/grantline/grantline/internal/test/apptest"
)

func TestErasureReachesEveryCopy(t *testing.T) {
	t.Parallel()
	env := apptest.Start(t, apptest.PrivateWebhooks)
	ctx, receiver := t.Context(), apptest.NewReceiver(t)
	receiver.Answer(func(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write([]byte("Thanks, Sample Hush")) })
	product := env.Product("Pro", env.Entitlement(domain.TypeLicenseKey, "Key", `{}`))
	env.Buy("bystander@example.com", "pay_2", product)
	env.Call("POST", "/webhooks", apptest.JSON{"url": receiver.URL}).Want(http.StatusOK)
	create := func() apptest.Response {
		return env.CallWith(env.APIKey, "POST", "/customers",
			apptest.JSON{"email": "hush.first@example.com", "name": "Sample Hush"}, "Idempotency-Key", "sample")
	}
	id := create().Want(http.StatusOK).String("customer_id")
	env.Buy("hush.first@example.com", "pay_1", product)
	env.Drain()
	env.Merchant().Post("/dashboard/customers/"+id+"/edit", "email", "Hush@example.com", "name", "Sample Hush").
		See("Hush@example.com")
	env.Call("POST", "/customers/"+id+"/customer-portal/session?send_email=true", nil).Want(http.StatusOK)
	env.NewVisitor().Post(env.Portal()+"/sign-in", "email", "hush@example.com")

	const file = "email,product\nhush@example.com,Pro\nnew@example.com,Pro\nshifted@example.com,Sample Hush\nhush.first@example.com,\nbad@example.com,Gold\n"
	finished := env.Call("POST", "/imports", "email,product\nshifted@example.com,hush@example.com").
		Want(http.StatusAccepted).String("id")
	waiting, err := env.Transfer.Receive(ctx, env.Business.ID, importexport.File{
		Name: "sample-hush.csv", Content: strings.NewReader(file),
	})
	env.Must(err)
	if len(env.Mails()) != 4 {
		t.Fatalf("%d e-mails before the erasure, want 4", len(env.Mails()))
	}
	// As a mail server's passing refusal leaves it.
	env.Exec(`UPDATE river_job SET errors = ARRAY['{"error": "450 <hush@example.com> is busy", "attempt": 1}'::jsonb] WHERE kind = 'send_sign_in'`)

	env.Must(env.Lifecycle.EraseCustomer(ctx, env.Caller, id))
	if mails := env.Mails(); len(mails) != 1 || mails[0].To != "bystander@example.com" {
		t.Errorf("the outbox holds %d e-mails, want only the bystander’s", len(mails))
	}
	if got := tablesWith(env, "hush"); len(got) > 0 {
		t.Errorf("the person is still in %v", got)
	}
	create().Want(http.StatusConflict).WantText("IDEMPOTENT_ANSWER_LOST")
	env.Call("GET", "/imports/"+finished, nil).WantValues("failed", "1", "errors.0.line", "2")
	var sealed []byte
	env.Must(env.DB.Pool.QueryRow(ctx, "SELECT sealed FROM import_batches").Scan(&sealed))
	if rows, err := env.Keyring.Open(waiting.ID, sealed); err != nil ||
		strings.Contains(strings.ToLower(rows), "hush") {
		t.Errorf("the waiting rows are %s, %v", rows, err)
	}

	env.Must(env.Transfer.Start(ctx, env.Caller, waiting.ID, false))
	env.Drain()
	env.Call("GET", "/imports/"+waiting.ID, nil).WantValues("imported", "1", "failed", "4").
		WantText("Gold", "This person was erased")
}

func TestErasureSparesOtherPeoplesAndOtherBusinessesMail(t *testing.T) {
	t.Parallel()
	env := apptest.Start(t)
	other := env.NewBusiness("Other Studio")
	sell := func(e *apptest.Env, email, payment string) string {
		defer e.Drain()
		return e.Buy(email, payment, e.Product("Pro", e.Entitlement(domain.TypeLicenseKey, "Key", `{}`)))[0].CustomerID
	}
	id := sell(env, "slip@example.com", "pay_1")
	env.Call("PATCH", "/customers/"+id, apptest.JSON{"email": "hush@example.com"}).Want(http.StatusOK)
	sell(env, "slip@example.com", "pay_2")
	sell(env, "hush@example.com", "pay_3")
	sell(other, "hush@example.com", "pay_4")

	env.Must(env.Lifecycle.EraseCustomer(t.Context(), env.Caller, id))
	var left []string
	for _, mail := range env.Mails() {
		left = append(left, mail.To)
	}
	if !slices.Equal(left, []string{"slip@example.com", "slip@example.com", "hush@example.com"}) ||
		!strings.Contains(env.LastMail().Text, other.Business.ID) {
		t.Errorf("the outbox holds mail to %v", left)
	}
}

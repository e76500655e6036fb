package licensing_test

import (
	"fmt"
	"net/http"
	"slices"
	"sync"
	"testing"

	"github.com/grantline/grantline/internal/test/apptest"
)

const pooled = `{"fulfillment_mode": "pool", "activations_limit": 2}`

func (s seller) load(keys ...string) apptest.Response {
	s.T.Helper()
	return s.Call("POST", "/entitlements/"+s.Call("GET", "/entitlements", nil).String("items.0.id")+"/pool",
		apptest.JSON{"keys": keys})
}

// keys has the key of each grant, oldest first, and "" where it waits.
func (s seller) keys() (texts []string) {
	s.Drain()
	for _, grant := range s.Grants() {
		texts = append(texts, "")
		if grant.Key != nil {
			texts[len(texts)-1] = grant.Key.Text
		}
	}
	return texts
}

func (s seller) wantKeys(want ...string) {
	s.T.Helper()
	if got := s.keys(); !slices.Equal(got, want) {
		s.T.Fatalf("the keys are %q, want %q", got, want)
	}
}

func TestASaleWaitsOnAnEmptyPoolAndCompletesOnRefillOldestFirst(t *testing.T) {
	s := sell(t, pooled)
	s.load("Sample-A", " Sample-B\n").Want(http.StatusOK).WantValues("available", "2")
	if s.Count("pool_keys p WHERE p::text LIKE '%Sample%' OR position('Sample'::bytea IN sealed) > 0") != 0 {
		t.Error("a key is stored in the clear")
	}
	for i := range 5 {
		s.buy(fmt.Sprint("pay_", i))
	}
	s.Event("refund.succeeded", apptest.JSON{"payment_id": "pay_3"})
	s.wantKeys("Sample-A", "Sample-B", "", "", "")
	low, err := s.DB.ListLowKeyPools(t.Context(), s.Business.ID)
	if len(low) != 1 || low[0].Waiting != 2 || low[0].Available != 0 || len(s.Mails()) != 2 {
		t.Fatalf("the low pools are %+v (%v), after %d e-mails", low, err, len(s.Mails()))
	}

	s.load("Sample-C").Want(http.StatusOK)
	s.wantKeys("Sample-A", "Sample-B", "Sample-C", "", "")
	s.LastMail().Find(`Sample-C\n.*2 devices`)
	s.wantVerdict("Sample-C", "")

	// A new sale does not pass one that waits, even before the refill's job has run.
	s.Exec("CREATE TRIGGER hold BEFORE INSERT ON river_job FOR EACH ROW EXECUTE FUNCTION " + s.delayingTrigger())
	s.load("Sample-D").Want(http.StatusOK)
	s.buy("pay_late")
	s.RunJobsNow("serve_pool")
	s.wantKeys("Sample-A", "Sample-B", "Sample-C", "", "Sample-D", "")
}

func (s seller) delayingTrigger() string {
	s.Exec(`CREATE FUNCTION delay() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
		IF NEW.kind = 'serve_pool' THEN NEW.state = 'scheduled'; NEW.scheduled_at = now() + interval '1 day'; END IF; RETURN NEW; END $$`)
	return "delay()"
}

func TestConcurrentSalesAndRefillsHandOutEachKeyOnce(t *testing.T) {
	s := sell(t, pooled)
	var all []string
	for i := range 30 {
		all = append(all, fmt.Sprintf("SAMPLE-%02d", i))
	}
	s.load(all[:10]...).Want(http.StatusOK)
	var work sync.WaitGroup
	for i := range 16 {
		work.Go(func() {
			answer := s.Call("POST", "/events", apptest.JSON{
				"type": "payment.succeeded", "data": apptest.Payment(fmt.Sprint("pay_", i), s.product, 2),
			})
			if answer.Status != http.StatusOK {
				t.Errorf("a sale answered %d", answer.Status)
			}
		})
		if i%4 == 0 {
			work.Go(func() { s.load(all[10+i/4*5:][:5]...) })
		}
	}
	work.Wait()
	if got := slices.Sorted(slices.Values(s.keys())); !slices.Equal(got, append([]string{"", ""}, all...)) {
		t.Errorf("the keys are %q", got)
	}
}

func TestAPoolRefusesDuplicatesAndPassesOverKeysInUse(t *testing.T) {
	s := sell(t, pooled)
	s.load("ONE", "TWO", "ONE").Want(http.StatusConflict).WantText("line 3")
	s.load("ONE", "TWO", "THREE").Want(http.StatusOK).WantValues("available", "3")
	s.load("FOUR", "TWO").Want(http.StatusConflict).WantText("line 2")
	first := s.buy("pay_1")
	s.Call("POST", "/license_keys",
		apptest.JSON{"customer_id": first.CustomerID, "product_id": s.product, "key": "TWO"}).Want(http.StatusCreated)

	rotate := "/license_keys/" + first.KeyID + "/rotate"
	s.Call("POST", rotate, nil).Want(http.StatusOK).WantValues("key", `"THREE"`)
	s.Call("POST", rotate, nil).Want(http.StatusConflict).WantText("pool is empty")
	s.Call("POST", rotate, apptest.JSON{"key": "TWO"}).Want(http.StatusConflict).WantText("already in use")
	s.load("ONE").Want(http.StatusConflict)
	s.wantVerdict("THREE", "")
}

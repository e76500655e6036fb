package lifecycle_test

import (
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/test/apptest"
	"github.com/grantline/grantline/internal/test/testdb"
)

func TestMain(m *testing.M) { testdb.Main(m) }

// shop has a product, Pro, with a license key and a download.
type shop struct {
	*apptest.Env
	key, files, pro string
}

func openShop(t *testing.T) shop {
	t.Parallel()
	s := shop{Env: apptest.Start(t)}
	s.key = s.Entitlement(domain.TypeLicenseKey, "Key", `{"activations_limit": 3}`)
	s.files = s.Entitlement(domain.TypeDigitalFiles, "Files", `{}`)
	s.File(s.files, "guide.pdf", "sample content")
	s.pro = s.Product("Pro", s.key, s.files)
	return s
}

func TestOnePaymentTwentyTimesAtOnceDeliversOnce(t *testing.T) {
	s := openShop(t)
	s.Link(s.pro, domain.ProviderDodo, "pdt_dodo")
	hook := s.DodoSource()
	event := apptest.DodoEvent("payment.succeeded", time.Now(), apptest.Payment("pay_1", "pdt_dodo", 1))

	var senders sync.WaitGroup
	for i := range 20 {
		senders.Go(func() {
			id := []string{"msg_1", "msg_2", "msg_3"}[i%3]
			if answer := s.SendDodo(hook, id, event); answer.Status != http.StatusOK {
				t.Errorf("a delivery was answered %d: %s", answer.Status, answer.Body)
			}
		})
	}
	senders.Wait()
	s.Drain()
	s.Event("payment.succeeded", apptest.Payment("pay_1", s.pro, 1))

	mails := s.Mails()
	s.WantGrants("Key Delivered", "Files Delivered")
	if len(mails) != 1 || s.Count("license_keys") != 1 || s.Count("customers") != 1 {
		t.Fatalf("%d e-mails, %d keys and %d customers, want one of each", len(mails), s.Count("license_keys"),
			s.Count("customers"))
	}
	for _, body := range []string{mails[0].Text, mails[0].HTML} {
		if !strings.Contains(body, s.Grants()[0].Key.Text) || !strings.Contains(body, "guide.pdf") {
			t.Errorf("the e-mail lacks the key or the file:\n%s", body)
		}
	}
}

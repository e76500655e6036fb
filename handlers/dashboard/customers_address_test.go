package dashboard_test

import (
	"strings"
	"testing"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/test/apptest"
)

const wrongAddress, rightAddress = "wrong@example.com", "right@example.com"

// misdelivery is a sale to the wrong address, with all that its reader got.
type misdelivery struct {
	*apptest.Env
	customerID, key, keyGrantID string
	download, open, signIn      string
	portal                      *apptest.Visitor
}

func misdeliver(env *apptest.Env) misdelivery {
	files := env.Entitlement(domain.TypeDigitalFiles, "Handbook", `{}`)
	env.File(files, "handbook.txt", "Sample content")
	grants := env.Buy(wrongAddress, "pay_1", env.Product("Pro", env.Entitlement(domain.TypeLicenseKey, "Key", `{}`), files,
		env.Entitlement(domain.TypeFigma, "Kit", `{"figma_file_id": "SampleKey"}`)))
	env.Drain()
	m := misdelivery{
		Env: env, customerID: grants[0].CustomerID, key: grants[0].Key.Text, keyGrantID: grants[0].ID,
		open: grants[2].AccessURL, signIn: env.PortalLink(wrongAddress), portal: env.Customer(wrongAddress),
	}
	m.download = m.mailsTo(wrongAddress)[0].Find(`\S+/download/\S+`)
	return m
}

func (m misdelivery) mailsTo(address string) (mails []apptest.Mail) {
	for _, mail := range m.Mails() {
		if mail.To == address && strings.Contains(mail.Text, m.Business.ID) {
			mails = append(mails, mail)
		}
	}
	return mails
}

func (m misdelivery) wantLinksEnded() {
	m.T.Helper()
	m.NewVisitor().Open(m.download).Is(403).See("no longer works")
	m.CallWith("", "GET", m.open, nil).Want(403)
	m.NewVisitor().Open(m.signIn).Is(410)
	m.portal.Open(m.Portal()).SeeNo("Handbook")
	m.CallWith("", "GET", m.Grants()[2].AccessURL, nil).Want(303)
}

func (m misdelivery) wantKey(key, valid string) {
	m.T.Helper()
	m.Call("POST", "/licenses/validate", apptest.JSON{"license_key": key}).WantValues("valid", valid)
}

func TestEndingLinks(t *testing.T) {
	t.Parallel()
	apptest.StartEmpty(t).RunEach(t, map[string]func(*testing.T, *apptest.Env){
		"ThePageTakesEverythingBackAndSendsItToTheNewAddress": func(t *testing.T, env *apptest.Env) {
			m, merchant := misdeliver(env), env.Merchant()
			edit := pageOf(m.customerID) + "/edit"
			if ticked := merchant.Open(edit).Find("main input[type=checkbox][checked]").Length(); ticked != 2 {
				t.Errorf("%d offers are ticked, want 2", ticked)
			}
			merchant.Post(edit, "email", "WRONG@example.com", "rotate_keys", "on", "resend", "on")
			m.NewVisitor().Open(m.download).See("Sample content")
			m.wantKey(m.key, "true")

			env.Call("POST", "/licenses/activate", apptest.JSON{"license_key": m.key, "name": "Not theirs"})
			merchant.Post(edit, "email", rightAddress, "rotate_keys", "on", "resend", "on").
				See("Replaced 1 key", "No e-mail is sent")
			m.wantLinksEnded()
			m.wantKey(m.key, "false")
			key, mails := env.Grants()[0].Key, m.mailsTo(rightAddress)
			if len(mails) != 1 || !strings.Contains(mails[0].Text, key.Text) || key.Activations > 0 {
				t.Fatalf("the key has %d devices, and the new address got %+v", key.Activations, mails)
			}
			m.NewVisitor().Open(mails[0].Find(`\S+/download/\S+`)).See("Sample content")

			merchant.Post(edit, "email", wrongAddress)
			m.wantLinksEnded()
		},
		"ARevokedKeyDoesNotComeBackAndASuppliedOneIsNamed": func(_ *testing.T, env *apptest.Env) {
			m, merchant := misdeliver(env), env.Merchant()
			manual := env.Entitlement(domain.TypeLicenseKey, "Manual", `{"fulfillment_mode": "manual"}`)
			supplied := env.Buy(wrongAddress, "pay_2", env.Product("Other", manual))[0]
			env.Call("POST", "/grants/"+supplied.ID+"/license-key", apptest.JSON{"key": "SUPPLIED-KEY"}).Want(200)
			merchant.Post("/dashboard/grants/" + m.keyGrantID + "/revoke")
			merchant.Post(pageOf(m.customerID)+"/edit", "email", rightAddress, "rotate_keys", "on").
				See("Could not replace 1 key")
			merchant.Post("/dashboard/grants/" + m.keyGrantID + "/restore")
			m.wantKey(m.key, "false")
			m.wantKey(env.Grants()[0].Key.Text, "true")
		},
		"TooManyKeysAreNotRotated": func(_ *testing.T, env *apptest.Env) {
			m, merchant := misdeliver(env), env.Merchant()
			payment := apptest.Payment("pay_2", env.Grants()[0].ProductID, domain.MaxKeysUnapproved)
			payment["customer"] = apptest.JSON{"email": wrongAddress}
			env.Event("payment.succeeded", payment)
			edit := pageOf(m.customerID) + "/edit"
			merchant.Post(edit, "email", rightAddress, "rotate_keys", "on", "resend", "on").
				Is(422).See("has 1001 license keys", "Untick")
			merchant.Post(edit, "email", rightAddress, "resend", "on").See("earlier links no longer work")
			m.wantKey(m.key, "true")
		},
		"TheAPIOnlyEndsTheLinks": func(t *testing.T, env *apptest.Env) {
			m := misdeliver(env)
			env.Call("PATCH", "/customers/"+m.customerID, apptest.JSON{"email": rightAddress}).Want(200)
			m.wantLinksEnded()
			m.wantKey(m.key, "true")
			if len(m.mailsTo(rightAddress)) > 0 {
				t.Error("an e-mail was sent")
			}
		},
		"ResetLinksEndsOnlyThatCustomersLinks": func(_ *testing.T, env *apptest.Env) {
			m := misdeliver(env)
			other := env.Buy(rightAddress, "pay_2", env.Grants()[0].ProductID)[2]
			env.Merchant().Post(pageOf(m.customerID) + "/reset-links").See("Links reset")
			m.wantLinksEnded()
			m.wantKey(m.key, "true")
			env.CallWith("", "GET", other.AccessURL, nil).Want(303)
		},
		"AMergeEndsTheLinksOfTheAddressThatGoes": func(t *testing.T, env *apptest.Env) {
			m := misdeliver(env)
			kept := env.Buy(rightAddress, "pay_2", env.Grants()[0].ProductID)[2]
			env.Must(env.Lifecycle.MergeCustomers(t.Context(), env.Caller, m.customerID, kept.CustomerID))
			m.wantLinksEnded()
			env.CallWith("", "GET", kept.AccessURL, nil).Want(303)
		},
	})
}

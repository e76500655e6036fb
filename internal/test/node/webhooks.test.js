// Checks captured webhooks as a receiver written for Dodo would. The Go test in ../sdk runs this.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import * as schemas from '@dodopayments/core/schemas';
import DodoPayments from 'dodopayments';
import { Webhook } from 'standardwebhooks';

const { SECRET, CAPTURED } = process.env;
const captured = JSON.parse(readFileSync(CAPTURED, 'utf8')).map(({ Header, Body }) => ({
  body: Body,
  headers: Object.fromEntries(Object.entries(Header).map(([name, values]) => [name.toLowerCase(), values[0]])),
}));

test('every webhook verifies, and not once it is altered', () => {
  assert.ok(captured.length > 0);
  const dodo = new DodoPayments({ bearerToken: 'none', webhookKey: SECRET });
  for (const { body, headers } of captured) {
    assert.deepEqual(dodo.webhooks.unwrap(body, { headers }), new Webhook(SECRET).verify(body, headers));
    assert.throws(() => new Webhook(SECRET).verify(`${body} `, headers));
  }
});

for (const [type, schema] of Object.entries({
  'entitlement_grant.created': schemas.EntitlementGrantCreatedPayloadSchema,
  'entitlement_grant.delivered': schemas.EntitlementGrantDeliveredPayloadSchema,
  'entitlement_grant.failed': schemas.EntitlementGrantFailedPayloadSchema,
  'entitlement_grant.revoked': schemas.EntitlementGrantRevokedPayloadSchema,
  'license_key.created': schemas.LicenseKeyCreatedPayloadSchema,
})) {
  test(`${type} fits Dodo's schema`, () => {
    const events = captured.map(({ body }) => JSON.parse(body)).filter((event) => event.type === type);
    assert.ok(events.some((event) => event.test) && events.some((event) => !event.test), 'a real one and a test are both wanted');
    for (const event of events) {
      schema.parse(event);
      schemas.WebhookPayloadSchema.parse(event);
    }
  });
}

test('the access API’s events do not trip a receiver written for Dodo', () => {
  const events = captured.map(({ body }) => JSON.parse(body)).filter((event) => event.type.startsWith('entitlement.'));
  assert.ok(events.length > 0);
  for (const event of events) schemas.WebhookPayloadSchema.parse(event);
});

// Drives the root API through Dodo's own SDK, with only its base URL and key changed.
// The Go test in ../sdk starts the service and runs this.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import DodoPayments from 'dodopayments';

const { BASE_URL, API_KEY, RECEIVER_URL, PLATFORMS } = process.env;
const dodo = new DodoPayments({ baseURL: BASE_URL, bearerToken: API_KEY });
const shipped = new DodoPayments({ baseURL: BASE_URL, bearerToken: 'none' });

const refused = (call, status, code) =>
  assert.rejects(call, (error) => {
    assert.equal(error.status, status, error.message);
    if (code) assert.equal(error.error.code, code);
    return true;
  });

async function all(pages) {
  const items = [];
  for await (const item of pages) items.push(item);
  return items;
}

const report = (type, data) => dodo.post('/events', { body: { type, data } });
const price = { type: 'one_time_price', currency: 'USD', price: 1000, discount: 0, purchasing_power_parity: false };
let keys, manual, files, flag, fileID, product, customer;
const grantOf = async (entitlement) => (await dodo.entitlements.grants.list(entitlement.id)).items[0];

test('webhook endpoints', async () => {
  const fields = { url: RECEIVER_URL, metadata: { team: 'sample' }, headers: { 'X-Team': 'a' }, idempotency_key: 'first' };
  const endpoint = await dodo.webhooks.create(fields);
  assert.equal((await dodo.webhooks.create(fields)).id, endpoint.id);
  assert.deepEqual(await dodo.webhooks.retrieve(endpoint.id), endpoint);
  assert.equal(endpoint.description, '');
  assert.match((await dodo.webhooks.retrieveSecret(endpoint.id)).secret, /^whsec_/);
  await dodo.webhooks.headers.update(endpoint.id, { headers: { Authorization: 'Bearer sample' } });
  assert.deepEqual(await dodo.webhooks.headers.retrieve(endpoint.id), { headers: { 'X-Team': 'a' }, sensitive: ['Authorization'] });

  const spare = await dodo.webhooks.create({ url: RECEIVER_URL, filter_types: ['payment.succeeded'], rate_limit: 5 });
  const updated = await dodo.webhooks.update(spare.id, { disabled: true, rate_limit: null });
  assert.deepEqual([updated.disabled, updated.rate_limit, updated.filter_types], [true, null, ['payment.succeeded']]);
  assert.deepEqual((await all(dodo.webhooks.list({ limit: 1 }))).map((w) => w.id), [spare.id, endpoint.id]);
  await dodo.webhooks.delete(spare.id);
  await refused(dodo.webhooks.retrieve(spare.id), 404, 'NOT_FOUND');
});

test('entitlements and files', async () => {
  const create = (name, integration_type, integration_config) => dodo.entitlements.create({ name, integration_type, integration_config });
  keys = await create('Key', 'license_key', { activations_limit: 1, duration_count: 1, duration_interval: 'Year' });
  manual = await create('Manual key', 'license_key', { fulfillment_mode: 'manual' });
  files = await create('Files', 'digital_files', { digital_file_ids: [], instructions: 'Unzip it.' });
  flag = await create('Flag', 'feature_flag', { feature_id: 'reports', feature_type: 'boolean' });
  assert.deepEqual(await dodo.entitlements.retrieve(keys.id), keys);
  await refused(create('', 'license_key', {}), 422);

  flag = await dodo.entitlements.update(flag.id, { description: 'Sample', metadata: { seats: 5, beta: true } });
  assert.deepEqual([flag.name, flag.description, flag.metadata], ['Flag', 'Sample', { seats: 5, beta: true }]);
  const listed = await all(dodo.entitlements.list({ integration_type: 'license_key', page_number: 0, page_size: 1 }));
  assert.deepEqual(listed.map((e) => e.id), [manual.id, keys.id]);

  const upload = (id, filename) => {
    const body = new FormData();
    body.append('file', new Blob(['sample content'], { type: 'text/plain' }), 'upload.txt');
    body.append('filename', filename);
    return dodo.entitlements.files.upload(id, { body });
  };
  fileID = (await upload(files.id, 'руководство.txt')).file_id;
  await dodo.entitlements.files.delete((await upload(files.id, 'old.txt')).file_id, { id: files.id });
  await refused(upload(keys.id, 'a.txt'), 422);
  await refused(dodo.entitlements.files.upload(files.id), 422);
  const read = (await dodo.entitlements.retrieve(files.id)).integration_config.digital_files;
  assert.deepEqual([read.instructions, read.files.map((f) => f.filename)], ['Unzip it.', ['руководство.txt']]);
});

test('products', async () => {
  const attach = (...list) => list.map((e) => ({ entitlement_id: e.id }));
  product = await dodo.products.create({ name: 'Pro', price, tax_category: 'saas', entitlements: attach(keys) });
  assert.deepEqual([product.price, product.is_recurring, product.license_key_enabled], [price, false, true]);
  await dodo.products.update(product.product_id, { entitlements: attach(keys, manual, files, flag) });
  await dodo.products.update(product.product_id, { description: 'Sample' });
  assert.deepEqual((await dodo.products.retrieve(product.product_id)).entitlements.map((e) => e.name), ['Key', 'Manual key', 'Files', 'Flag']);

  await dodo.products.archive(product.product_id);
  await refused(dodo.products.archive(product.product_id), 410, 'PRODUCT_IS_DELETED');
  assert.equal((await dodo.products.list()).items.length, 0);
  assert.equal((await dodo.products.list({ archived: true })).items.length, 1);
  await dodo.products.unarchive(product.product_id);
  const [listed] = (await dodo.products.list({ recurring: false, brand_id: product.brand_id })).items;
  assert.deepEqual([listed.price, listed.currency, listed.price_detail], [1000, 'USD', price]);
});

test('customers', async () => {
  customer = await dodo.customers.create({ email: 'buyer@example.com', name: 'Sample Buyer', phone_number: '+15550100' });
  await refused(dodo.customers.create({ email: 'BUYER@example.com', name: 'Again' }), 409);
  assert.equal((await dodo.customers.update(customer.customer_id, { phone_number: null })).name, 'Sample Buyer');
  assert.equal((await dodo.customers.retrieve(customer.customer_id)).phone_number, null);
  assert.equal((await dodo.customers.list({ name: 'ple buy', email: 'Buyer@example.com', created_at_gte: customer.created_at })).items.length, 1);
  assert.equal((await dodo.customers.list({ created_at_lte: '2001-01-01T00:00:00Z' })).items.length, 0);
  assert.match((await dodo.customers.customerPortal.create(customer.customer_id, { send_email: true })).link, /\/portal\//);
});

test('a payment becomes grants', async () => {
  await report('payment.succeeded', {
    payment_id: 'pay_1', customer: { customer_id: customer.customer_id }, product_cart: [{ product_id: product.product_id, quantity: 1 }],
  });
  const id = customer.customer_id;
  assert.equal((await all(dodo.customers.listEntitlementGrants(id, { status: 'Delivered', page_number: 0, page_size: 2 }))).length, 3);
  assert.deepEqual((await dodo.customers.listEntitlements(id)).items.map((e) => e.status), ['delivered', 'delivered', 'pending', 'delivered']);
  const flagged = await grantOf(flag);
  assert.deepEqual([flagged.feature, flagged.metadata, flagged.payment_id], [flag.integration_config, flag.metadata, 'pay_1']);
  const [file] = (await grantOf(files)).digital_product_delivery.files;
  assert.equal(file.file_id, fileID);
  assert.equal(await (await fetch(file.download_url)).text(), 'sample content');
});

test('manual fulfilment', async () => {
  const { id, license_key } = await grantOf(manual);
  assert.equal(license_key, null);
  await refused(dodo.entitlements.grants.fulfillLicenseKey(id, { key: ' ' }), 400);
  await refused(dodo.entitlements.grants.fulfillLicenseKey(id, { key: 'SAMPLE-1', activations_limit: 0 }), 422);
  const grant = await dodo.entitlements.grants.fulfillLicenseKey(id, { key: ' SAMPLE-1 ', activations_limit: 2 });
  assert.deepEqual([grant.status, grant.license_key.key, grant.license_key.activations_limit], ['Delivered', 'SAMPLE-1', 2]);

  let sent = 0;
  const counting = dodo.withOptions({ fetch: (...request) => (sent++, fetch(...request)) });
  await refused(counting.entitlements.grants.fulfillLicenseKey(id, { key: 'SAMPLE-2' }), 409);
  assert.equal(sent, 1, 'the SDK repeated a conflict');
});

test('licenses, keys and instances', async () => {
  const grant = await grantOf(keys);
  const { id, key: license_key } = grant.license_key;
  const device = await shipped.licenses.activate({ license_key, name: 'Laptop' });
  const onDevice = { license_key, license_key_instance_id: device.id };
  assert.deepEqual([device.customer.email, device.product.name, device.license_key_id], ['buyer@example.com', 'Pro', id]);
  await refused(shipped.licenses.activate({ license_key, name: 'Desk' }), 422, 'LICENSE_KEY_LIMIT_REACHED');
  await refused(shipped.licenses.activate({ license_key: 'unknown', name: 'Desk' }), 404);
  assert.deepEqual(await shipped.licenses.validate(onDevice), {
    valid: true,
    product_id: device.product.product_id,
    entitlement_id: grant.entitlement_id,
    expires_at: grant.license_key.expires_at,
  });

  await dodo.licenseKeyInstances.update(device.id, { name: 'Work laptop' });
  assert.equal((await dodo.licenseKeyInstances.retrieve(device.id)).name, 'Work laptop');
  assert.deepEqual((await dodo.licenseKeyInstances.list({ grant_id: grant.id, license_key_id: id })).items.map((i) => i.id), [device.id]);

  const lifted = await dodo.licenseKeys.update(id, { activations_limit: null });
  assert.deepEqual([lifted.activations_limit, lifted.expires_at], [null, grant.license_key.expires_at]);
  await shipped.licenses.activate({ license_key, name: 'Desk' });
  await refused(dodo.licenseKeys.update(id, { activations_limit: 1 }), 422, 'ACTIVATION_LIMIT_LESS_THAN_CURRENT_AMOUNT');
  assert.equal((await dodo.licenseKeys.update(id, { disabled: true })).status, 'disabled');
  await refused(shipped.licenses.activate({ license_key, name: 'Phone' }), 403, 'INACTIVE_LICENSE_KEY');
  await dodo.licenseKeys.update(id, { disabled: false });

  await shipped.licenses.deactivate(onDevice);
  await refused(shipped.licenses.deactivate(onDevice), 403, 'LICENSE_KEY_NOT_FOUND');
  assert.equal((await shipped.licenses.validate(onDevice)).valid, false);
  assert.equal((await dodo.licenseKeys.retrieve(id)).instances_count, 1);

  const old = { customer_id: customer.customer_id, product_id: (await dodo.products.create({ name: 'Old', price, tax_category: 'saas' })).product_id };
  const imported = await dodo.licenseKeys.create({ ...old, key: 'sample-imported' });
  await refused(dodo.licenseKeys.create({ ...old, key: 'sample-imported' }), 409);
  assert.deepEqual((await dodo.licenseKeys.list({ source: 'import', status: 'active' })).items, [imported]);
});

test('revoking, refunding and deleting', async () => {
  const { id } = await grantOf(flag);
  const revoked = await dodo.entitlements.grants.revoke(id, { id: flag.id });
  assert.deepEqual([revoked.status, revoked.revocation_reason], ['Revoked', 'manual']);
  assert.deepEqual(await dodo.entitlements.grants.revoke(id, { id: flag.id }), revoked);
  await refused(dodo.entitlements.grants.revoke(id, { id: keys.id }), 404);

  await report('refund.succeeded', { payment_id: 'pay_1' });
  assert.equal((await shipped.licenses.validate({ license_key: 'SAMPLE-1' })).valid, false);
  await dodo.entitlements.delete(flag.id);
  await refused(dodo.entitlements.retrieve(flag.id), 404);
  await refused(shipped.entitlements.list(), 401, 'UNAUTHORIZED');
});

test('the six platforms', async () => {
  const configs = JSON.parse(PLATFORMS);
  const made = await Promise.all(
    Object.entries(configs).map(([type, config]) => dodo.entitlements.create({ name: type, integration_type: type, integration_config: config })),
  );
  const entitlements = made.map((e) => ({ entitlement_id: e.id }));
  const { product_id } = await dodo.products.create({ name: 'Club', price, tax_category: 'saas', entitlements });
  await report('subscription.active', { subscription_id: 'sub_1', status: 'active', product_id, customer: { email: 'member@example.com' } });

  await Promise.all(
    made.map(async (entitlement) => {
      const type = entitlement.integration_type;
      for (const [name, value] of Object.entries(configs[type])) assert.equal(entitlement.integration_config[name], value);
      const grant = await grantOf(entitlement);
      assert.equal(grant.subscription_id, 'sub_1');
      if (type === 'framer' || type === 'figma') assert.deepEqual([grant.status, typeof grant.access_url], ['Delivered', 'string']);
      else if (type === 'telegram') assert.deepEqual([grant.status, typeof grant.access_url], ['Pending', 'string']);
      else assert.deepEqual([grant.status, typeof grant.oauth_url, typeof grant.oauth_expires_at], ['Pending', 'string', 'string']);
    }),
  );
});

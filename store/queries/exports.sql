-- name: ListCustomersAfter :many
SELECT c.* FROM customers c WHERE c.business_id = @business_id AND c.id > @after_id
  AND NOT EXISTS (SELECT FROM erasures e WHERE e.business_id = c.business_id AND e.customer_id = c.id)
ORDER BY c.id LIMIT 1000;

-- name: ListAccessAfter :many
-- Leaves out the access that came with a bundle, because the bundle's row covers it.
SELECT sqlc.embed(access), c.email, c.name
FROM access JOIN customers c ON c.business_id = access.business_id AND c.id = access.customer_id
WHERE access.business_id = @business_id AND access.id > @after_id AND access.parent_id = ''
  AND NOT EXISTS (SELECT FROM erasures e WHERE e.business_id = c.business_id AND e.customer_id = c.id)
ORDER BY access.id LIMIT 500;

-- name: ListKeysOfAccess :many
-- The keys of each access and of its bundle's parts.
SELECT root.id AS root_id, sqlc.embed(grants), sqlc.embed(license_keys)
FROM access root
JOIN grants ON grants.business_id = root.business_id AND grants.purchase_id = root.purchase_id AND grants.key_id <> ''
JOIN license_keys ON license_keys.business_id = grants.business_id AND license_keys.id = grants.key_id
JOIN access served ON served.business_id = grants.business_id AND served.id = grants.access_id
WHERE root.business_id = @business_id AND root.id = ANY(@ids::text[]) AND root.id = (
    SELECT max(a.id) FROM access a
    WHERE a.business_id = served.business_id AND a.purchase_id = served.purchase_id AND a.line = served.line
      AND a.parent_id = '' AND a.id <= served.id
)
ORDER BY grants.id;

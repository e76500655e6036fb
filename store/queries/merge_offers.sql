-- name: ListOpenMergeOffers :many
SELECT customer_id, other_id, cause FROM merge_offers
WHERE business_id = @business_id AND NOT dismissed AND @customer_id::text IN ('', customer_id, other_id)
ORDER BY customer_id, other_id LIMIT @max_rows;

-- name: DismissMergeOffer :exec
UPDATE merge_offers SET dismissed = true
WHERE business_id = @business_id
    AND ((customer_id = @first_id AND other_id = @second_id) OR (customer_id = @second_id AND other_id = @first_id));

-- name: OfferMerge :exec
INSERT INTO merge_offers (business_id, customer_id, other_id, cause)
SELECT @business_id, @customer_id, @other_id, @cause WHERE NOT EXISTS (
    SELECT FROM merge_offers o
    WHERE o.business_id = @business_id AND o.customer_id = @other_id AND o.other_id = @customer_id)
ON CONFLICT DO NOTHING;

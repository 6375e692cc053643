-- Fictional goods, loaded by the first start outside production.
insert into categories (name) values ('Coffee and tea'), ('Pantry'), ('Kitchen'), ('Table'), ('Home'), ('Stationery');

insert into articles (code, name, price, stock, minimum_stock, category_id, description)
select code, goods.name, price, stock, minimum_stock, categories.id, description
from (values
  ('COF-101', 'House blend coffee, 250 g', 7.90, 64, 12, 'Coffee and tea', 'A round, chocolatey blend for filter or espresso.'),
  ('COF-102', 'Ethiopian coffee, 250 g', 10.50, 28, 10, 'Coffee and tea', 'Washed beans with notes of jasmine and lemon.'),
  ('COF-103', 'Decaffeinated coffee, 250 g', 8.40, 6, 8, 'Coffee and tea', 'All of the flavour, by a water process.'),
  ('TEA-110', 'Earl Grey tea, 100 g', 6.20, 41, 10, 'Coffee and tea', 'Black tea with natural bergamot oil.'),
  ('TEA-111', 'Sencha green tea, 100 g', 8.90, 19, 6, 'Coffee and tea', 'Grassy and fresh. Brew at 75 °C.'),
  ('TEA-112', 'Verbena infusion, 50 g', 4.80, 0, 5, 'Coffee and tea', 'Whole leaves, dried slowly.'),
  ('PAN-201', 'Extra virgin olive oil, 500 ml', 12.90, 35, 10, 'Pantry', 'Cold pressed, with a peppery finish.'),
  ('PAN-202', 'Lavender honey, 250 g', 7.50, 22, 8, 'Pantry', 'Pale, floral and slow to set.'),
  ('PAN-203', 'Crème de marrons, 350 g', 4.95, 30, 8, 'Pantry', 'Sweet chestnut spread with vanilla.'),
  ('PAN-204', 'Fleur de sel, 125 g', 5.60, 47, 10, 'Pantry', 'Sea salt flakes for finishing.'),
  ('PAN-205', 'Dark chocolate 70%, 100 g', 3.40, 120, 24, 'Pantry', 'Three ingredients and nothing else.'),
  ('PAN-206', 'Apricot jam, 320 g', 4.70, 9, 10, 'Pantry', 'Cooked in small batches, with big pieces of fruit.'),
  ('PAN-207', 'Wholegrain mustard, 200 g', 3.20, 38, 8, 'Pantry', 'Coarse and mild.'),
  ('KIT-301', 'Cast iron skillet, 26 cm', 40.00, 14, 4, 'Kitchen', 'Seasoned and ready for any hob or oven.'),
  ('KIT-302', 'Beech chopping board', 30.00, 18, 5, 'Kitchen', 'Solid beech, 38 by 25 cm, with a juice groove.'),
  ('KIT-303', 'Paring knife', 14.50, 33, 8, 'Kitchen', 'A 9 cm stainless blade on a wooden handle.'),
  ('KIT-304', 'Cafetière, 1 litre', 27.00, 11, 4, 'Kitchen', 'Heat-proof glass in a steel frame.'),
  ('KIT-305', 'Crêpe pan, 24 cm', 24.90, 3, 4, 'Kitchen', 'Carbon steel that improves with use.'),
  ('KIT-306', 'Pepper mill', 32.00, 16, 4, 'Kitchen', 'Six settings, from fine to cracked.'),
  ('KIT-307', 'Balloon whisk', 8.30, 26, 6, 'Kitchen', 'Twelve stainless wires.'),
  ('TAB-401', 'Stoneware mug', 11.00, 58, 12, 'Table', 'Holds 330 ml. Safe in the dishwasher.'),
  ('TAB-402', 'Stoneware bowl', 13.50, 44, 12, 'Table', 'For breakfast, soup or noodles.'),
  ('TAB-403', 'Linen napkins, set of 4', 22.00, 20, 5, 'Table', 'Washed linen that needs no ironing.'),
  ('TAB-404', 'Water carafe, 1 litre', 18.00, 12, 4, 'Table', 'Blown from recycled glass.'),
  ('TAB-405', 'Olive wood salad servers', 19.50, 7, 3, 'Table', 'Each pair has its own grain.'),
  ('HOM-501', 'Beeswax candles, pair', 9.80, 52, 10, 'Home', 'About eight hours each.'),
  ('HOM-502', 'Olive oil soap, 300 g', 4.20, 85, 20, 'Home', 'Unscented, for hands and laundry.'),
  ('HOM-503', 'Wool throw', 89.00, 5, 2, 'Home', 'Woven lambswool, 130 by 180 cm.'),
  ('HOM-504', 'Dish brush', 5.40, 40, 10, 'Home', 'Plant fibres, with a head that can be replaced.'),
  ('HOM-505', 'Cotton tea towels, set of 2', 12.00, 31, 8, 'Home', 'Thick herringbone weave.'),
  ('STA-601', 'Dotted notebook, A5', 12.50, 46, 10, 'Stationery', '160 numbered pages that lie flat.'),
  ('STA-602', 'Cedar pencils, box of 6', 6.90, 60, 12, 'Stationery', 'Grade HB.'),
  ('STA-603', 'Recipe cards, pack of 50', 5.90, 4, 6, 'Stationery', 'Ruled on both sides.'),
  ('STA-604', 'Brass bookmark', 7.00, 25, 5, 'Stationery', 'Thin enough not to mark the page.'),
  ('GFT-701', 'Gift wrapping', 2.50, 200, 20, null, 'Recycled paper, cotton ribbon and a card.'),
  ('GFT-702', 'Canvas tote bag', 9.00, 70, 15, null, 'Carries 12 kg of shopping.')
) as goods (code, name, price, stock, minimum_stock, category, description)
left join categories on categories.name = category;

within Spot;
package Components "Parts of rooms and air handlers"
end Components;

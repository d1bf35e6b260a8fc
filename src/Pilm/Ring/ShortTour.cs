namespace Pilm.Ring;

/// <summary>A short closed path through some places: nearest neighbours first, then crossings undone (2-opt).</summary>
internal static class ShortTour
{
    // Both steps take quadratic time. Beyond this, a space-filling curve is short enough.
    private const int MostPlaces = 2000;

    public static int[] Through((double X, double Y)[] places)
    {
        if (places.Length > MostPlaces)
            return Sparse.Graphs.SpaceFillingOrder.Of([
                .. places.SelectMany(place => new[] { (float)place.X, (float)place.Y }),
            ]);
        int[] tour = Sparse.Indices.Identity(places.Length);
        double Leg(int from, int to) =>
            double.Hypot(
                places[tour[from]].X - places[tour[to % tour.Length]].X,
                places[tour[from]].Y - places[tour[to % tour.Length]].Y
            );
        for (int at = 1; at < tour.Length; at++)
        {
            int nearest = Enumerable.Range(at, tour.Length - at).MinBy(candidate => Leg(at - 1, candidate));
            (tour[at], tour[nearest]) = (tour[nearest], tour[at]);
        }

        for (bool improved = true; improved; )
        {
            improved = false;
            for (int a = 0; a < tour.Length; a++)
            {
                for (int b = a + 2; b < tour.Length; b++)
                {
                    if (!(Leg(a, b) + Leg(a + 1, b + 1) < (1 - 1e-9) * (Leg(a, a + 1) + Leg(b, b + 1))))
                        continue;
                    Array.Reverse(tour, a + 1, b - a);
                    improved = true;
                }
            }
        }
        return tour;
    }
}

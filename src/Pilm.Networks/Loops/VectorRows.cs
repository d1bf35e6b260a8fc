using static Pilm.Networks.Observation;

namespace Pilm.Networks.Loops;

/// <summary>A vector or a position, by the indices of the observations of its components. Any may be none.</summary>
/// <param name="From">None for a position.</param>
/// <param name="To">Its target, or the point of a position.</param>
/// <param name="X">Its first component.</param>
/// <param name="Y">Its second.</param>
/// <param name="Z">Its third, or a height difference.</param>
internal readonly record struct VectorRows(int From, int To, int X = None, int Y = None, int Z = None)
{
    public bool IsPosition => From == None;

    public Parts Parts => (X == None || Y == None ? Parts.None : Parts.Plane) | (Z == None ? Parts.None : Parts.Height);

    public static VectorRows OfFixedPoint(int point) => new(None, point);

    public static VectorRows OfHeight(in Observation observation, int index) => Between(observation) with { Z = index };

    /// <summary>Joins the rows of each vector, also where a file lists all dx before all dy.</summary>
    /// <param name="discrepancies">The network's.</param>
    /// <param name="axisOf">Which component a kind is, or null for one that is passed over.</param>
    public static List<VectorRows> Gather(Discrepancies discrepancies, Func<ObservationKind, Axis?> axisOf)
    {
        Axis?[] axes = [.. ObservationKind.All.Select(axisOf)];
        List<VectorRows> found = [];

        // The nth dx between two points belongs with their nth dy.
        Dictionary<(int From, int To, Axis Axis), int> counts = [];
        Dictionary<(int From, int To, int Repeat), int> places = [];
        foreach (int index in discrepancies.Observed)
        {
            Observation row = discrepancies.Network.Observations[index];
            if (axes[row.Kind.Number] is not { } axis)
                continue;
            int repeat = counts[(row.From, row.To, axis)] = counts.GetValueOrDefault((row.From, row.To, axis)) + 1;
            if (places.TryAdd((row.From, row.To, repeat), found.Count))
                found.Add(Between(row));
            int place = places[(row.From, row.To, repeat)];
            found[place] = found[place].With(axis, index);
        }
        return found;
    }

    public VectorRows Only(Parts parts) =>
        parts switch
        {
            Parts.Plane => this with { Z = None },
            Parts.Height => this with { X = None, Y = None },
            _ => this,
        };

    public IEnumerable<(Axis Axis, int Observation)> Components()
    {
        (Axis Axis, int Observation)[] all = [(Axis.X, X), (Axis.Y, Y), (Axis.Z, Z)];
        return all.Where(component => component.Observation != None);
    }

    private static VectorRows Between(in Observation row) =>
        row.PointCount == 1 ? new(None, row.From) : new(row.From, row.To);

    private VectorRows With(Axis axis, int index) =>
        axis switch
        {
            Axis.X => this with { X = index },
            Axis.Y => this with { Y = index },
            Axis.Z => this with { Z = index },
        };
}

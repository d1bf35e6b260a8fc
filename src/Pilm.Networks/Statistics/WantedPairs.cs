using Pilm.Linear;
using Pilm.Networks.Modelling;

namespace Pilm.Networks.Statistics;

/// <summary>
/// The cofactors of the difference between two points' variables, in the datum of a free network. NaN for a part that
/// either lacks. Stored as it lies in memory.
/// </summary>
internal readonly record struct PairCofactors(PointPair Pair, double Xx, double Xy, double Yy, double Zz)
{
    public static PairCofactors Unknown(PointPair pair) => new(pair, double.NaN, double.NaN, double.NaN, double.NaN);
}

/// <summary>The pairs of points for relative precision, as entries that are wanted of the inverse.</summary>
internal sealed class WantedPairs(NetworkVariables variables)
{
    private readonly PointPair[] _pairs = variables.Network.ListedPairs is { } listed
        ? [.. listed, .. PointPair.Observed(variables.Network)]
        : [];

    /// <summary>See <see cref="Model.Problem.WantedPairs"/>.</summary>
    public int[] Ends => field ??= [.. Parts().Where(AreFree).SelectMany(part => (int[])[part.From, part.To])];

    public PairCofactors[] Unknown() => Array.ConvertAll(_pairs, PairCofactors.Unknown);

    /// <param name="ofPairs">For <see cref="Ends"/>, under the minimal constraints.</param>
    /// <param name="ofVariables">Each variable's own block, in the datum.</param>
    /// <param name="datum">Imposed on the system that gave them.</param>
    public PairCofactors[] Read(double[] ofPairs, double[] ofVariables, FreeDatum datum)
    {
        PairCofactors[] found = Unknown();
        int[] blockStart = Cofactors.BlockStarts(variables.Sizes);
        int next = 0;
        foreach (Part part in Parts())
        {
            int size = variables.Sizes[part.From];
            PairCofactors known = found[part.Pair];
            found[part.Pair] =
                size == 1 ? known with { Zz = At(0, 0) } : known with { Xx = At(0, 0), Xy = At(0, 1), Yy = At(1, 1) };
            next += AreFree(part) ? size * size : 0;

            double At(int i, int j)
            {
                // The block of a fixed end is zero.
                int entry = i * size + j;
                if (!AreFree(part))
                    return ofVariables[blockStart[part.From] + entry] + ofVariables[blockStart[part.To] + entry];

                var (from, to) = (variables.Offset[part.From], variables.Offset[part.To]);
                return ofPairs[next + entry]
                    + datum.CovarianceChange(from + i, from + j)
                    - datum.CovarianceChange(from + i, to + j)
                    - datum.CovarianceChange(to + i, from + j)
                    + datum.CovarianceChange(to + i, to + j);
            }
        }
        return found;
    }

    private bool AreFree(Part part) => !variables.IsFixed(part.From) && !variables.IsFixed(part.To);

    private IEnumerable<Part> Parts() => PartsIn(variables.Plane).Concat(PartsIn(variables.Height));

    private IEnumerable<Part> PartsIn(int[] variableOf) =>
        _pairs
            .Select((pair, index) => new Part(index, variableOf[pair.From], variableOf[pair.To]))
            .Where(part => part.From != NetworkVariables.None && part.To != NetworkVariables.None);

    /// <summary>The variables of a pair's two plane positions, or of its two heights.</summary>
    private readonly record struct Part(int Pair, int From, int To);
}

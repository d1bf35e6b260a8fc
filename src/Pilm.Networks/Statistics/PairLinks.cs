using Pilm.Model;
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

/// <summary>The terms that bring pairs of points into the selected inverse, and what comes back from it.</summary>
internal sealed class PairLinks
{
    private readonly NetworkVariables _variables;
    private readonly PointPair[] _pairs;

    public PairLinks(NetworkVariables variables)
    {
        _variables = variables;
        _pairs = [.. variables.Network.ListedPairs!, .. PointPair.Observed(variables.Network)];
        TermBatch[] batches = [Link(LinkKind.OfPlanes, variables.Plane), Link(LinkKind.OfHeights, variables.Height)];
        Batches = Array.FindAll(batches, batch => batch.Count > 0);
    }

    public TermBatch[] Batches { get; }

    public PairCofactors[] Unknown() => Array.ConvertAll(_pairs, PairCofactors.Unknown);

    /// <param name="hats">Those of <see cref="Batches"/> first.</param>
    /// <param name="datum">Imposed on the system that gave them.</param>
    public PairCofactors[] Read(double[][] hats, FreeDatum datum)
    {
        PairCofactors[] found = Unknown();
        foreach (var (batch, ofBatch) in Batches.Zip(hats))
        {
            bool isPlane = batch.Kind == LinkKind.OfPlanes;
            foreach (var (term, pair) in Linked(isPlane ? _variables.Plane : _variables.Height).Index())
            {
                found[pair] = isPlane
                    ? found[pair] with
                    {
                        Xx = At(term, 0, 0),
                        Xy = At(term, 0, 1),
                        Yy = At(term, 1, 1),
                    }
                    : found[pair] with
                    {
                        Zz = At(term, 0, 0),
                    };
            }

            double At(int term, int i, int j)
            {
                int rows = batch.Kind.Rows;
                int from = _variables.Offset[batch.VariablesOf(term)[0]];
                int to = _variables.Offset[batch.VariablesOf(term)[1]];
                double underMinimalConstraints = LinkKind.CofactorOf(ofBatch[(term * rows + i) * rows + j]);
                return underMinimalConstraints
                    + datum.CovarianceChange(from + i, from + j)
                    - datum.CovarianceChange(from + i, to + j)
                    - datum.CovarianceChange(to + i, from + j)
                    + datum.CovarianceChange(to + i, to + j);
            }
        }
        return found;
    }

    // The indices of the pairs whose points both have this part.
    private IEnumerable<int> Linked(int[] variableOf) =>
        Enumerable
            .Range(0, _pairs.Length)
            .Where(at => variableOf[_pairs[at].From] != NetworkVariables.None)
            .Where(at => variableOf[_pairs[at].To] != NetworkVariables.None);

    private TermBatch Link(LinkKind kind, int[] variableOf)
    {
        List<int> ends = [];
        foreach (int at in Linked(variableOf))
            ends.AddRange(variableOf[_pairs[at].From], variableOf[_pairs[at].To]);
        return new TermBatch(kind, [.. ends], Data: []);
    }
}

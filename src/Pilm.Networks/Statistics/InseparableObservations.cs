using Pilm.Continuation;
using Pilm.Linear;
using Pilm.Model;
using Pilm.Networks.Modelling;
using Pilm.Sparse;
using Pilm.Sparse.Graphs;

namespace Pilm.Networks.Statistics;

/// <summary>
/// Where few observations check each other, blaming any one of several explains the misfit equally well. A loss or a
/// rejection identifies one as the outlier, and makes the others look sound. This finds those others: it gives the
/// outlier its weight back, in the linear model, and sees which test then fails as badly.
/// </summary>
/// <param name="adjustment">The result, with its tests.</param>
/// <param name="system">Factorised at the result, with the weights that it has.</param>
internal sealed class InseparableObservations(Adjustment adjustment, INormalSystem system)
{
    // Each costs a solve. More outliers share them, far apart. Every one pulls with the same unit force, so that a
    // gross blunder disturbs the others no more than a small one.
    private const int MaxSolves = 24;

    // An observation that keeps more of its weight has hidden nothing.
    private const double MaxWeightOfOutlier = 0.5;

    // Of the squared correlation between two tests. Below it they are told apart, whatever the noise has done.
    private const double MinSquaredCorrelation = 0.25;

    // The margin grows with the blunder, since the linear model is less exact for a large one.
    private const double MinShareOfOutlier = 0.99;

    private readonly ObservationTests _tests = adjustment.Tests!;

    private int[] Offset => adjustment.Variables.Offset;

    private Incidence Incidence => field ??= new Incidence(adjustment.Network);

    public int[] Find()
    {
        int[] outliers = InSpatialOrder([.. adjustment.IndicesWhere(IsOutlier)]);
        if (outliers.Length == 0)
            return [];
        Reweighting noneRejected = adjustment.Reweighting with { Rejected = [] };
        Observation[] atFullWeight = noneRejected.Apply(adjustment.Network.Observations);
        ObservedBatch[] batches = new NetworkTerms(adjustment.Variables).Separately(atFullWeight, Use.Observed);

        SortedSet<int> inseparable = [];
        foreach (var group in outliers.Index().GroupBy(entry => entry.Index % MaxSolves, entry => entry.Item))
        {
            int[] members = [.. group];
            double[] movement = system.Substitute(Pull(members, atFullWeight));
            ILookup<int, int> membersAt = members.ToLookup(index => adjustment.Observations[index].From);
            foreach (var (index, response) in batches.SelectMany(batch => Responses(batch, movement)))
            {
                if (
                    !IsOutlier(index)
                    && Nearest(index, membersAt) is int outlier
                    && IsInseparable(index, response, outlier)
                )
                    inseparable.Add(index);
            }
        }
        return [.. inseparable];
    }

    private bool IsOutlier(int index) =>
        _tests.Fails(index) && (adjustment.IsRejected(index) || adjustment.LossWeightOf(index) < MaxWeightOfOutlier);

    private double WeightedResidual(int index) => adjustment.Residuals[index] / adjustment.SigmaOf(index);

    private int[] InSpatialOrder(int[] indices)
    {
        if (!adjustment.Network.HasPlane)
            return indices;
        IEnumerable<Point> stations = indices.Select(index => adjustment.PointAt(adjustment.Observations[index].From));
        float[] positions =
        [
            .. stations.SelectMany(point => point.HasPlane ? (float[])[(float)point.X, (float)point.Y] : [0, 0]),
        ];
        return Indices.Gather(indices, SpaceFillingOrder.Of(positions));
    }

    // Each outlier's row of the Jacobian, over the standard deviation of its misclosure.
    private double[] Pull(int[] outliers, Observation[] atFullWeight)
    {
        var pull = new double[adjustment.X.Length];
        var terms = new NetworkTerms(adjustment.Variables);
        foreach (ObservedBatch batch in terms.Separately(Indices.Gather(atFullWeight, outliers), Use.Observed))
        {
            int row = 0;
            JacobianRows.Visit([batch.Terms], Offset, adjustment.X, (_, gradient, unknowns) =>
            {
                int outlier = outliers[batch.Observations[row++]];
                double force = _tests.Standardised[outlier] / WeightedResidual(outlier);
                for (int k = 0; k < gradient.Length; k++)
                    pull[unknowns[k]] += force * gradient[k];
            });
        }
        return pull;
    }

    // The observations whose residuals follow the movement closely enough, and by how many sigmas.
    private List<(int Index, double Response)> Responses(ObservedBatch batch, double[] movement)
    {
        List<(int, double)> found = [];
        int row = 0;
        JacobianRows.Visit([batch.Terms], Offset, adjustment.X, (_, gradient, unknowns) =>
        {
            int index = batch.Observations[row++];
            double response = 0;
            for (int k = 0; k < gradient.Length; k++)
                response += gradient[k] * movement[unknowns[k]];
            double redundancy = _tests.RedundancyOf(index) + response * response;
            if (
                redundancy >= ObservationTests.MinRedundancy
                && response * response >= MinSquaredCorrelation * redundancy
            )
                found.Add((index, response));
        });
        return found;
    }

    private int? Nearest(int index, ILookup<int, int> outliersAt)
    {
        if (outliersAt.Count == 1)
            return outliersAt.First().First();
        IEnumerable<int> around = Incidence.PointsAround(adjustment.Observations[index].Points);
        return around.SelectMany(point => outliersAt[point]).Cast<int?>().FirstOrDefault();
    }

    private bool IsInseparable(int index, double response, int outlier)
    {
        double ofOutlier = _tests.Standardised[outlier];

        // The share of the outlier's effect that its remaining weight does not have already.
        double weight = adjustment.IsRejected(outlier) ? 0 : adjustment.LossWeightOf(outlier);
        double felt = weight * Math.Pow(WeightedResidual(outlier) / ofOutlier, 2) / _tests.RedundancyOf(outlier);
        double hidden = Math.Clamp(1 - felt, 0, 1);

        double residual = WeightedResidual(index) - hidden * response * ofOutlier;
        double square = residual * residual / (_tests.RedundancyOf(index) + hidden * response * response);
        double criticalSquare = _tests.Critical * _tests.Critical;
        return square > criticalSquare && square >= MinShareOfOutlier * ofOutlier * ofOutlier - criticalSquare;
    }
}

using Pilm.Continuation;
using Pilm.Linear;
using Pilm.Model;
using Pilm.Networks.Modelling;
using Pilm.Sparse;
using Pilm.Sparse.Graphs;

namespace Pilm.Networks.Statistics;

/// <summary>
/// Where few observations check each other, blaming any one of several explains the misfit equally well. A loss
/// or a rejection picks one and makes the others look sound. This finds those others, so that none of them passes
/// unmarked: it gives one culprit its weight back, in the linear model, and sees which test then fails as badly.
/// </summary>
/// <param name="adjustment">The result, with its tests.</param>
/// <param name="system">Factorised at the result, with the weights that it has.</param>
internal sealed class Rivals(Adjustment adjustment, INormalSystem system)
{
    // Each costs a solve. More culprits share them, far apart. Every one pulls with the same unit force, so that a
    // gross blunder disturbs the others no more than a small one.
    private const int MaxSolves = 24;

    // An observation that keeps more of its weight has hidden nothing.
    private const double MaxWeightOfCulprit = 0.5;

    // Of the squared correlation between two tests. Below it they are told apart, whatever the noise has done.
    private const double MinSquaredCorrelation = 0.25;

    // The margin grows with the blunder, since the linear model is less exact for a large one.
    private const double MinShareOfCulprit = 0.99;

    private readonly ObservationTests _tests = adjustment.Tests!;

    private int[] Offset => adjustment.Variables.Offset;

    private Incidence Incidence => field ??= new Incidence(adjustment.Network);

    public int[] Find()
    {
        int[] culprits = InSpatialOrder([.. adjustment.IndicesWhere(IsCulprit)]);
        if (culprits.Length == 0)
            return [];
        Reweighting noneRejected = adjustment.Reweighting with { Rejected = [] };
        Observation[] atFullWeight = noneRejected.Apply(adjustment.Network.Observations);
        ObservedBatch[] batches = new NetworkTerms(adjustment.Variables).Separately(atFullWeight, Use.Observed);

        SortedSet<int> rivals = [];
        foreach (var group in culprits.Index().GroupBy(entry => entry.Index % MaxSolves, entry => entry.Item))
        {
            int[] members = [.. group];
            double[] movement = system.Substitute(Pull(members, atFullWeight));
            ILookup<int, int> membersAt = members.ToLookup(index => adjustment.Observations[index].From);
            foreach (var (index, response) in batches.SelectMany(batch => Responses(batch, movement)))
            {
                if (!IsCulprit(index) && Nearest(index, membersAt) is int culprit && IsRival(index, response, culprit))
                    rivals.Add(index);
            }
        }
        return [.. rivals];
    }

    private bool IsCulprit(int index) =>
        _tests.Fails(index) && (adjustment.IsRejected(index) || adjustment.LossWeightOf(index) < MaxWeightOfCulprit);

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

    // Each culprit's row of the Jacobian, over the standard deviation of its misclosure.
    private double[] Pull(int[] culprits, Observation[] atFullWeight)
    {
        var pull = new double[adjustment.X.Length];
        var terms = new NetworkTerms(adjustment.Variables);
        foreach (ObservedBatch batch in terms.Separately(Indices.Gather(atFullWeight, culprits), Use.Observed))
        {
            int row = 0;
            JacobianRows.Visit([batch.Terms], Offset, adjustment.X, (_, gradient, unknowns) =>
            {
                int culprit = culprits[batch.Observations[row++]];
                double force = _tests.Standardised[culprit] / WeightedResidual(culprit);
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
            double redundancy = _tests.Redundancy[index] + response * response;
            if (
                redundancy >= ObservationTests.MinRedundancy
                && response * response >= MinSquaredCorrelation * redundancy
            )
                found.Add((index, response));
        });
        return found;
    }

    private int? Nearest(int index, ILookup<int, int> culpritsAt)
    {
        if (culpritsAt.Count == 1)
            return culpritsAt.First().First();
        IEnumerable<int> around = Incidence.PointsAround(adjustment.Observations[index].Points);
        return around.SelectMany(point => culpritsAt[point]).Cast<int?>().FirstOrDefault();
    }

    private bool IsRival(int index, double response, int culprit)
    {
        double ofCulprit = _tests.Standardised[culprit];

        // The share of the culprit's effect that its remaining weight does not have already.
        double weight = adjustment.IsRejected(culprit) ? 0 : adjustment.LossWeightOf(culprit);
        double felt = weight * Math.Pow(WeightedResidual(culprit) / ofCulprit, 2) / _tests.Redundancy[culprit];
        double hidden = Math.Clamp(1 - felt, 0, 1);

        double residual = WeightedResidual(index) - hidden * response * ofCulprit;
        double square = residual * residual / (_tests.Redundancy[index] + hidden * response * response);
        double criticalSquare = _tests.Critical * _tests.Critical;
        return square > criticalSquare && square >= MinShareOfCulprit * ofCulprit * ofCulprit - criticalSquare;
    }
}

using System.Numerics;
using Pilm.Continuation;
using Pilm.Model;
using Pilm.Networks.Modelling;

namespace Pilm.Networks.Jobs;

/// <summary>A term with a large residual.</summary>
/// <param name="Points">Its points.</param>
/// <param name="Sigmas">Its size, against the noise that the network shows.</param>
internal sealed record Outlier(int[] Points, double Sigmas);

/// <summary>Finds the residuals of a converged network that noise does not explain, alone or together.</summary>
internal sealed class Misfits(NetworkVariables variables, Problem problem, double[] x, int threads)
{
    // A wide fold leaves no outlier, but many raised residuals within a few sights. What their squares exceed the
    // allowance by adds up to this much, which noise does about once in twenty thousand points.
    private const double ReachInSights = 3;
    private const double Allowance = 4;
    private const double MinExcess = 25;

    // Where far more terms lie together, as at a busy station, noise alone gathers half this excess for each.
    private const int MaxUncrowdedTerms = 1000;
    private const double ExcessPerCrowdedTerm = 0.1;
    private const int TermsPerSample = 31;

    // With so many residuals their median shows the real noise, which the stated one may understate.
    private const int MinResidualsForSpread = 1000;
    private const double SigmaPerMedian = 1.48;

    // Fewer are judged sooner than a thread starts.
    private const int MinRaisedForThreads = 500;

    private static readonly int[] Steps = [-1, 0, 1];

    public List<Outlier> Outliers() => Above(Multistart.OutlierSigmas);

    /// <summary>The same, and those that are raised together with their neighbours in the plane.</summary>
    public List<Outlier> OutliersOrGathered()
    {
        List<Outlier> raised = Above(Multistart.RaisedSigmas);
        double reach = ReachInSights * variables.Network.UsualSightLength();
        ILookup<(long, long), (Complex At, double Excess)> grid = raised
            .Select(outlier => (At: PositionOf(outlier), Excess: outlier.Sigmas * outlier.Sigmas - Allowance))
            .ToLookup(entry => CellOf(entry.At));
        Dictionary<(long, long), double> excessOfCell = grid.ToDictionary(
            cell => cell.Key,
            cell => cell.Sum(entry => entry.Excess)
        );
        Dictionary<(long, long), int> samplesOfCell = SampledPositions().CountBy(CellOf).ToDictionary();
        bool[] misfits = Threads.Map(raised.Count, raised.Count < MinRaisedForThreads ? 1 : threads, index =>
            raised[index].Sigmas > Multistart.OutlierSigmas || IsGathered(PositionOf(raised[index]))
        );
        return [.. raised.Where((_, index) => misfits[index])];

        (long X, long Y) CellOf(Complex at) =>
            ((long)Math.Floor(at.Real / reach), (long)Math.Floor(at.Imaginary / reach));
        bool IsGathered(Complex at)
        {
            var (column, row) = CellOf(at);
            (long, long)[] cells = [.. Steps.SelectMany(across => Steps, (across, up) => (column + across, row + up))];
            int crowd = TermsPerSample * cells.Sum(samplesOfCell.GetValueOrDefault) - MaxUncrowdedTerms;
            double lacking = Math.Max(MinExcess, ExcessPerCrowdedTerm * crowd);
            if (cells.Sum(excessOfCell.GetValueOrDefault) < lacking)
                return false;
            foreach (var other in cells.SelectMany(cell => grid[cell]).TakeWhile(_ => lacking > 0))
                lacking -= (other.At - at).Magnitude <= reach ? other.Excess : 0;
            return lacking <= 0;
        }
    }

    private static double Spread(double[][] residuals)
    {
        int stride = residuals.Sum(ofBatch => ofBatch.Length) / MinResidualsForSpread;
        return stride == 0 ? 1 : Math.Max(1, SigmaPerMedian * Robust.Median(residuals.SelectMany(Sample)));

        IEnumerable<double> Sample(double[] rows) =>
            Enumerable.Range(0, (rows.Length + stride - 1) / stride).Select(k => Math.Abs(rows[k * stride]));
    }

    private List<Outlier> Above(double sigmas)
    {
        double[][] residuals = Array.ConvertAll(problem.Batches, batch =>
            TermReader.ResidualsOf(batch, problem.Offset, x, threads)
        );
        double spread = Spread(residuals);
        List<Outlier> outliers = [];
        foreach (var (batch, ofBatch) in problem.Batches.Zip(residuals))
            outliers.AddRange(Ranges.Collect(ofBatch.Length, threads, (first, end) => In(batch, ofBatch, first, end)));
        return outliers;

        List<Outlier> In(TermBatch batch, double[] ofBatch, int first, int end)
        {
            List<Outlier> found = [];
            for (int row = first; row < end; row++)
            {
                if (Math.Abs(ofBatch[row]) > sigmas * spread)
                    found.Add(new Outlier(PointsOf(batch, row / batch.Kind.Rows), Math.Abs(ofBatch[row]) / spread));
            }
            return found;
        }
    }

    private int[] PointsOf(TermBatch batch, int term) =>
        [.. batch.VariablesOf(term).ToArray().Select(variables.PointOf).Except([NetworkVariables.None])];

    private IEnumerable<Complex> SampledPositions() =>
        problem.Batches.SelectMany(batch =>
            Ranges.Collect((int)batch.RowCount, threads, (first, end) => SampledPositions(batch, first, end))
        );

    private List<Complex> SampledPositions(TermBatch batch, int first, int end)
    {
        List<Complex> positions = [];
        for (int sample = (first + TermsPerSample - 1) / TermsPerSample; sample * TermsPerSample < end; sample++)
        {
            int variable = batch.VariablesOf(sample * TermsPerSample / batch.Kind.Rows)[0];
            positions.Add(variables.Adjusted(variables.PointOf(variable), x).Position);
        }
        return positions;
    }

    private Complex PositionOf(Outlier outlier) => variables.Adjusted(outlier.Points[0], x).Position;
}

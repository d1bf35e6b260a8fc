using Pilm.Sparse;

namespace Pilm.Model.Domains;

/// <summary>
/// Measures the sizes that a start does not give, since it is zero. Differences also need that of a start too small to
/// change anything.
/// </summary>
internal sealed class MissingSizes
{
    // Of the variables that first appear in one slot of one batch, so many are measured and the rest taken to be alike.
    private const int MaxMeasuredAlike = 64;

    // A variable with more terms is measured on a sample.
    private const int MaxTerms = 256;

    // On a bound of zero a model may well divide by its unknown.
    private const double OffBound = 1e-100;

    // An unknown without effect goes far only once the others have been tried, since one of them may be its factor.
    private static readonly double[] Reaches = [1, 1e40];

    private readonly Problem _problem;
    private readonly double[] _sizes;
    private readonly double[] _x;
    private readonly bool[] _isOpen;
    private readonly int[] _signs;

    private MissingSizes(Problem problem, double[] sizes, bool[] isOpen)
    {
        _problem = problem;
        _sizes = sizes;
        _isOpen = isOpen;
        _x = [.. problem.Start];
        _signs = Array.ConvertAll(_x, value => value < 0 ? -1 : 1);
        foreach (var (k, lower, upper) in problem.Bounds)
        {
            _signs[k] = upper - _x[k] >= _x[k] - lower ? 1 : -1;
            if (_x[k] == 0 && (lower == 0 || upper == 0))
                _x[k] = _signs[k] * OffBound;
        }
    }

    /// <summary>Makes all sizes positive. An unknown that changes nothing gets 1.</summary>
    /// <param name="problem">No derivative of it is asked for.</param>
    /// <param name="sizes">What the start says of each unknown, or 0.</param>
    public static void Fill(Problem problem, double[] sizes)
    {
        bool isDifferenced = Array.Exists(problem.Batches, batch => batch.Kind.IsDifferenced);
        if (!isDifferenced && !sizes.Contains(0))
            return;

        var isOpen = new bool[sizes.Length];
        foreach (int k in problem.FreeUnknowns)
            isOpen[k] = isDifferenced || sizes[k] == 0;
        if (isOpen.Contains(true))
            new MissingSizes(problem, sizes, isOpen).Measure();
        sizes.AsSpan().Replace(0, 1);
    }

    private void Measure()
    {
        List<int[]> groups =
            _problem.VariableCount > MaxMeasuredAlike
                ? GroupsAlike()
                :
                [
                    [.. _problem.FreeVariables],
                ];
        int[] measured = [.. groups.SelectMany(group => group.Take(MaxMeasuredAlike))];
        TermBatch[][] residuals = TermsOf(measured, _problem.Batches);
        TermBatch[][] constraints = TermsOf(measured, _problem.Constraints);
        foreach (double reach in Reaches)
        {
            bool goesOn = true;
            while (goesOn && Array.Exists(measured, IsOpen))
                goesOn = MeasureOpen(measured, residuals, reach) || MeasureOpen(measured, constraints, reach);
        }
        foreach (int[] group in groups)
        {
            if (group.Length > MaxMeasuredAlike)
                Lend(group[..MaxMeasuredAlike], group[MaxMeasuredAlike..]);
        }
    }

    private bool IsOpen(int variable) =>
        _isOpen.AsSpan(_problem.Offset[variable], _problem.Sizes[variable]).Contains(true);

    // Whether any was measured. Those then leave zero, which may give others an effect.
    private bool MeasureOpen(int[] variables, TermBatch[][] terms, double reach)
    {
        double[] shaken = SizeProbe.Shaken(_x, _sizes);
        List<int> moved = [];
        bool hasMeasured = false;
        for (int i = 0; i < variables.Length; i++)
        {
            if (terms[i].Length == 0 || !IsOpen(variables[i]))
                continue;
            var probe = new SizeProbe(terms[i], _problem.Offset, _x, shaken);
            for (int k = _problem.Offset[variables[i]]; k < _problem.Offset[variables[i] + 1]; k++)
            {
                if (!_isOpen[k] || SizeOf(k, probe, reach) is not double size)
                    continue;
                if (size > _sizes[k])
                    moved.Add(k);
                (_sizes[k], _isOpen[k], hasMeasured) = (size, false, true);
            }
        }
        foreach (int k in moved)
            _x[k] += _signs[k] * _sizes[k];
        return hasMeasured;
    }

    private double? SizeOf(int unknown, SizeProbe probe, double reach) =>
        probe.SizeOf(unknown, _sizes[unknown], _signs[unknown], reach)
        ?? probe.SizeOf(unknown, _sizes[unknown], -_signs[unknown], reach);

    private List<int[]> GroupsAlike()
    {
        List<int[]> groups = [];
        var isSeen = new bool[_problem.VariableCount];
        foreach (TermBatch batch in _problem.Batches.Concat(_problem.Constraints))
        {
            int arity = batch.Kind.Arity;
            for (int slot = 0; slot < arity; slot++)
            {
                List<int> group = [];
                for (int at = slot; at < batch.Variables.Length; at += arity)
                {
                    int v = batch.Variables[at];
                    if (!isSeen[v] && IsOpen(v))
                        group.Add(v);
                    isSeen[v] = true;
                }
                groups.Add([.. group]);
            }
        }
        return groups;
    }

    private TermBatch[][] TermsOf(int[] variables, TermBatch[] batches)
    {
        if (batches.Length == 0 || (variables.Length == 1 && batches.Sum(batch => batch.Count) <= MaxTerms))
            return Array.ConvertAll(variables, _ => batches);

        int[] same = Indices.Identity(_problem.VariableCount);
        int[] groupOf = Indices.Filled(same.Length, -1);
        foreach (var (group, v) in variables.Index())
            groupOf[v] = group;
        List<int>[][] terms = Array.ConvertAll(batches, batch => batch.TermsOfGroups(groupOf, variables.Length));
        return [.. variables.Select((_, group) => Samples(group))];

        TermBatch[] Samples(int group) =>
            [
                .. batches
                    .Zip(terms, (batch, ofBatch) => (Batch: batch, Terms: ofBatch[group]))
                    .Where(own => own.Terms.Count > 0)
                    .Select(own => own.Batch.Select(Thinned(own.Terms), same)),
            ];

        static int[] Thinned(List<int> all) => [.. all.Where((_, i) => i % (1 + all.Count / MaxTerms) == 0)];
    }

    private void Lend(int[] measured, int[] others)
    {
        for (int component = 0; component < _problem.Sizes[measured[0]]; component++)
        {
            double[] sizes = [.. measured.Select(v => _sizes[_problem.Offset[v] + component]).Order()];
            double median = sizes[sizes.Length / 2];
            foreach (int v in others)
            {
                ref double size = ref _sizes[_problem.Offset[v] + component];
                size = size <= SizeProbe.NegligibleShare * median ? median : size;
            }
        }
    }
}

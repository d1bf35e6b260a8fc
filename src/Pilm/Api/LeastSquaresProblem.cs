using Pilm.Api;
using Pilm.Continuation;
using Pilm.Model;
using Pilm.Model.Derivatives;

namespace Pilm;

/// <summary>
/// Variables, residuals and constraints. Solving changes nothing here, so a problem can be extended and solved again.
/// </summary>
public sealed class LeastSquaresProblem
{
    private readonly List<Variable> _variables = [];
    private readonly OrderedDictionary<BatchKey, BatchBuilder> _batches = [];
    private readonly Dictionary<TermRole, int> _termCounts = [];

    /// <summary>Adds a variable with these starting values.</summary>
    public Variable AddVariable(params ReadOnlySpan<double> start)
    {
        double[] values = start.ToArray();
        if (values.Length == 0 || !values.All(double.IsFinite))
            throw new ArgumentException(
                $"Variable {_variables.Count} needs at least one starting value, and all must be finite.",
                nameof(start)
            );
        var variable = new Variable(this, _variables.Count, values);
        _variables.Add(variable);
        return variable;
    }

    /// <summary>Adds a residual that is differentiated automatically. Without noise its sigma is 1.</summary>
    public void AddResidual<T>(T residual, ReadOnlySpan<Variable> variables, Noise? noise = null)
        where T : struct, IResidual =>
        Add(residual, sizes => new AutomaticKind<T>(sizes), [.. variables], noise, TermRole.Residual);

    /// <summary>Adds a residual that gives its own derivatives.</summary>
    public void AddAnalyticResidual<T>(T residual, ReadOnlySpan<Variable> variables, Noise? noise = null)
        where T : struct, IAnalyticResidual =>
        Add(residual, sizes => new AnalyticKind<T>(sizes), [.. variables], noise, TermRole.Residual);

    /// <summary>Adds a residual that is differentiated by central differences.</summary>
    public void AddNumericResidual<T>(T residual, ReadOnlySpan<Variable> variables, Noise? noise = null)
        where T : struct, INumericResidual =>
        Add(residual, sizes => new NumericKind<T>(sizes), [.. variables], noise, TermRole.Residual);

    /// <summary>Demands that every row of <paramref name="constraint"/> be zero, to within the tolerance.</summary>
    public void AddConstraint<T>(T constraint, ReadOnlySpan<Variable> variables, double tolerance)
        where T : struct, IResidual
    {
        if (!(tolerance > 0 && double.IsFinite(tolerance)))
            throw new ArgumentOutOfRangeException(
                nameof(tolerance),
                tolerance,
                "A tolerance must be a finite number greater than zero."
            );
        Add(
            constraint,
            sizes => new AutomaticKind<T>(sizes),
            [.. variables],
            Noise.Sigma(tolerance),
            TermRole.Constraint
        );
    }

    /// <summary>
    /// Compares all derivatives at the starting values with central differences. Returns a sentence for each residual
    /// that disagrees.
    /// </summary>
    public IReadOnlyList<string> CheckDerivatives(double relativeTolerance = 1e-5)
    {
        PosedProblem posed = Pose();
        Problem problem = posed.Problem;
        return
        [
            .. posed.Describe(batch =>
                TermChecks.WrongDerivatives(batch, problem.Offset, problem.Start, relativeTolerance)
            ),
        ];
    }

    /// <summary>
    /// Solves in this process. A cancelled run returns what it has, with the status <see cref="Status.Cancelled"/>.
    /// </summary>
    /// <exception cref="ArgumentException">An option is wrong, or the problem is too large for the method.</exception>
    public Solution Solve(SolverOptions? options = null, CancellationToken cancellation = default)
    {
        options ??= new SolverOptions();
        PosedProblem posed = Pose();
        RunSettings settings = posed.SettingsFor(options, onCluster: false);
        var host = new LocalHost(options.Threads, Report, cancellation);
        return new Solution(posed, Solver.Run(posed.Job, settings, host));

        void Report(SolverState state) => options.Progress?.Invoke(new SolverProgress(state.Iteration, state.Fit.Cost));
    }

    internal PosedProblem Pose()
    {
        NamedBatch[] batches = [.. _batches.Values.Select(builder => builder.Build())];
        int[] sizes = [.. _variables.Select(v => v.Start.Length)];
        bool[] isFixed = [.. _variables.Select(v => v.IsFixed)];
        double[] start = [.. _variables.SelectMany(v => v.Start)];
        var problem = new Problem(sizes, isFixed, start, TermsOf(TermRole.Residual))
        {
            Constraints = TermsOf(TermRole.Constraint),
        };
        return new PosedProblem(this, problem, batches);

        TermBatch[] TermsOf(TermRole role) =>
            [.. batches.Where(batch => batch.Role == role).Select(batch => batch.Terms)];
    }

    private void Add<T>(
        T residual,
        Func<int[], UserKind<T>> createKind,
        Variable[] variables,
        Noise? noise,
        TermRole role
    )
        where T : struct, IResidualShape
    {
        string type = typeof(T).Name;
        if (
            variables.Length == 0
            || variables.Any(v => v?.Owner != this)
            || variables.Distinct().Count() < variables.Length
        )
            throw new ArgumentException(
                $"{type} needs at least one variable, all of this problem and none twice.",
                nameof(variables)
            );
        if (T.Count < 1)
            throw new ArgumentException($"{type}.Count must be at least 1.", nameof(residual));
        double[]? noiseFactor = noise is null ? [] : noise.FactorFor(T.Count);
        if (noiseFactor is null)
            throw new ArgumentException($"{type} has {T.Count} rows, and the noise has another number.", nameof(noise));

        int[] sizes = Array.ConvertAll(variables, v => v.Start.Length);
        var key = new BatchKey(typeof(T), string.Join(' ', sizes), HasNoise: noise is not null, noise?.Loss, role);
        if (!_batches.TryGetValue(key, out BatchBuilder? batch))
        {
            batch = new BatchBuilder(key, createKind(sizes));
            _batches.Add(key, batch);
        }

        int number = _termCounts.GetValueOrDefault(role);
        batch.Add(residual, variables, noiseFactor, number);
        _termCounts[role] = number + 1;
    }
}

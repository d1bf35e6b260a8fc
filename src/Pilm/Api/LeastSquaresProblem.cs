using Pilm.Derivatives;
using Pilm.Methods;
using Pilm.Model;
using Pilm.Stages;

namespace Pilm;

/// <summary>A few unknowns that belong together, such as a point or a camera.</summary>
public sealed class Variable
{
    internal Variable(LeastSquaresProblem owner, int index, double[] start) =>
        (Owner, Index, Start) = (owner, index, start);

    /// <summary>Whether it keeps its starting values.</summary>
    public bool IsFixed { get; set; }

    internal LeastSquaresProblem Owner { get; }

    internal int Index { get; }

    internal double[] Start { get; }
}

/// <summary>Variables, residuals and constraints. Solving changes nothing here, so a problem can be extended and solved again.</summary>
public sealed class LeastSquaresProblem
{
    private readonly List<Variable> _variables = [];
    private readonly OrderedDictionary<
        (Type Kind, string Sizes, bool HasNoise, ScaledLoss? Loss, bool IsConstraint),
        Draft
    > _drafts = [];
    private int _residuals,
        _constraints;

    /// <summary>Adds a variable with these starting values.</summary>
    public Variable AddVariable(params ReadOnlySpan<double> start)
    {
        if (start.IsEmpty || !start.ToArray().All(double.IsFinite))
            throw new ArgumentException(
                $"Variable {_variables.Count} needs at least one starting value, and all must be finite.",
                nameof(start)
            );
        _variables.Add(new Variable(this, _variables.Count, start.ToArray()));
        return _variables[^1];
    }

    /// <summary>Adds a residual that is differentiated automatically. Without noise its standard deviation is 1.</summary>
    public void AddResidual<T>(T residual, ReadOnlySpan<Variable> variables, Noise? noise = null)
        where T : struct, IResidual =>
        Add(residual, sizes => new AutomaticKind<T>(sizes), variables, noise, isConstraint: false);

    /// <summary>Adds a residual that gives its own derivatives.</summary>
    public void AddAnalyticResidual<T>(T residual, ReadOnlySpan<Variable> variables, Noise? noise = null)
        where T : struct, IAnalyticResidual =>
        Add(residual, sizes => new AnalyticKind<T>(sizes), variables, noise, isConstraint: false);

    /// <summary>Adds a residual that is differentiated by central differences.</summary>
    public void AddNumericResidual<T>(T residual, ReadOnlySpan<Variable> variables, Noise? noise = null)
        where T : struct, INumericResidual =>
        Add(residual, sizes => new NumericKind<T>(sizes), variables, noise, isConstraint: false);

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
        Add(constraint, sizes => new AutomaticKind<T>(sizes), variables, Noise.Sigma(tolerance), isConstraint: true);
    }

    /// <summary>Compares all derivatives at the starting values with central differences. Returns a sentence for each residual that disagrees.</summary>
    public IReadOnlyList<string> CheckDerivatives(double relativeTolerance = 1e-5)
    {
        PosedProblem posed = Pose();
        return
        [
            .. posed.Describe(batch =>
                TermChecks.WrongDerivatives(batch, posed.Problem.Offset, posed.Problem.Start, relativeTolerance)
            ),
        ];
    }

    /// <summary>Solves in this process. A cancelled run returns what it has, with the status <see cref="Status.Cancelled"/>.</summary>
    /// <exception cref="ArgumentException">An option is wrong, or the problem is too large for the chosen method.</exception>
    public Solution Solve(SolverOptions? options = null, CancellationToken cancellation = default)
    {
        options ??= new SolverOptions();
        PosedProblem posed = Pose();
        var host = new LocalHost(
            options.Threads,
            state => options.Progress?.Invoke(new SolverProgress(state.Iteration, state.Fit.Cost)),
            cancellation
        );
        return new Solution(posed, new Minimiser(posed.SettingsFor(options, onCluster: false), host).Run(posed.Job));
    }

    internal PosedProblem Pose()
    {
        var posed = _drafts
            .Select(entry =>
                (
                    entry.Key.IsConstraint,
                    Named: new NamedBatch(
                        new TermBatch(entry.Value.Kind, [.. entry.Value.Variables], [.. entry.Value.Data])
                        {
                            Loss = entry.Key.Loss,
                        },
                        entry.Key.IsConstraint ? "Constraint" : "Residual",
                        entry.Key.Kind.Name,
                        [.. entry.Value.Numbers]
                    )
                )
            )
            .ToList();
        TermBatch[] Batches(bool constraints) =>
            [.. posed.Where(batch => batch.IsConstraint == constraints).Select(batch => batch.Named.Terms)];
        var problem = new Problem(
            [.. _variables.Select(v => v.Start.Length)],
            [.. _variables.Select(v => v.IsFixed)],
            [.. _variables.SelectMany(v => v.Start)],
            Batches(false)
        )
        {
            Constraints = Batches(true),
        };
        return new PosedProblem(this, problem, [.. posed.Select(batch => batch.Named)]);
    }

    private void Add<T>(
        T residual,
        Func<int[], UserKind<T>> create,
        ReadOnlySpan<Variable> variables,
        Noise? noise,
        bool isConstraint
    )
        where T : struct, IResidualShape
    {
        Variable[] named = [.. variables];
        if (named.Length == 0 || named.Any(v => v?.Owner != this) || named.Distinct().Count() < named.Length)
            throw new ArgumentException(
                $"{typeof(T).Name} needs at least one variable, all of this problem and none twice.",
                nameof(variables)
            );
        if (T.Count < 1)
            throw new ArgumentException($"{typeof(T).Name}.Count must be at least 1.", nameof(residual));
        double[] factor = noise is null
            ? []
            : noise.FactorFor(T.Count)
                ?? throw new ArgumentException(
                    $"{typeof(T).Name} has {T.Count} rows, and the noise has another number.",
                    nameof(noise)
                );

        int[] sizes = Array.ConvertAll(named, v => v.Start.Length);
        var key = (typeof(T), string.Join(' ', sizes), noise is not null, noise?.Loss, isConstraint);
        if (!_drafts.TryGetValue(key, out Draft? draft))
            _drafts[key] = draft = new Draft(create(sizes), noise is not null);
        ((UserKind<T>)draft.Raw).Pack(residual, draft.Data);
        draft.Data.AddRange(factor);
        draft.Variables.AddRange(named.Select(v => v.Index));
        draft.Numbers.Add(isConstraint ? _constraints++ : _residuals++);
    }

    private sealed class Draft(ResidualKind raw, bool hasNoise)
    {
        public ResidualKind Raw { get; } = raw;

        public ResidualKind Kind { get; } = hasNoise ? new NoisyKind(raw) : raw;

        public List<int> Variables { get; } = [];

        public List<double> Data { get; } = [];

        public List<int> Numbers { get; } = [];
    }
}

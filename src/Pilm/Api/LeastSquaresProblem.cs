using Pilm.Continuation;
using Pilm.Jobs;
using Pilm.Model;
using Pilm.Model.Derivatives;
using Pilm.Model.Domains;
using Pilm.UserProblems;

namespace Pilm;

/// <summary>
/// Variables, residuals and constraints. Solving changes nothing here, so a problem can be extended and solved again.
/// </summary>
public sealed class LeastSquaresProblem
{
    private readonly List<Variable> _variables = [];
    private readonly OrderedDictionary<BatchKey, BatchBuilder> _batches = [];
    private BatchBuilder? _lastBatch;
    private int _constraintCount;

    /// <summary>How many residuals were added. It is the number by which a solution knows the next one.</summary>
    public int ResidualCount { get; private set; }

    /// <summary>Adds a variable with these starting values.</summary>
    public Variable AddVariable(params ReadOnlySpan<double> start) =>
        Add(new Variable(this, _variables.Count, manifold: null, start));

    /// <summary>Adds a variable that stays on a manifold, such as <see cref="Manifold.Quaternion"/>.</summary>
    public Variable AddVariable(IManifold manifold, params ReadOnlySpan<double> start)
    {
        ArgumentNullException.ThrowIfNull(manifold);
        return Add(new Variable(this, _variables.Count, manifold, start));
    }

    /// <summary>Gives each variable that was free in a solution of this problem the values that it has there.</summary>
    public void StartFrom(Solution solution)
    {
        ArgumentNullException.ThrowIfNull(solution);
        if (solution.Posed.Source != this)
            throw new ArgumentException("The solution is that of another problem.", nameof(solution));

        foreach (Variable variable in _variables.Take(solution.Posed.Problem.VariableCount))
        {
            if (!solution.Posed.Problem.IsFixed[variable.Index])
                variable.SetValues(solution[variable]);
        }
    }

    /// <summary>Adds a residual that is differentiated automatically. Without noise its sigma is 1.</summary>
    public void AddResidual<T>(T residual, ReadOnlySpan<Variable> variables, Noise? noise = null)
        where T : struct, IResidual =>
        Add(residual, static (sizes, rows) => new AutomaticKind<T>(sizes, rows), variables, noise, TermRole.Residual);

    /// <summary>Adds a residual that gives its own derivatives.</summary>
    public void AddAnalyticResidual<T>(T residual, ReadOnlySpan<Variable> variables, Noise? noise = null)
        where T : struct, IAnalyticResidual =>
        Add(residual, static (sizes, rows) => new AnalyticKind<T>(sizes, rows), variables, noise, TermRole.Residual);

    /// <summary>Adds a residual that is differentiated by central differences.</summary>
    public void AddNumericResidual<T>(T residual, ReadOnlySpan<Variable> variables, Noise? noise = null)
        where T : struct, INumericResidual =>
        Add(residual, static (sizes, rows) => new NumericKind<T>(sizes, rows), variables, noise, TermRole.Residual);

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
            static (sizes, rows) => new AutomaticKind<T>(sizes, rows),
            variables,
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
    /// <exception cref="InvalidDataException">
    /// The checkpoint file is damaged, or holds another problem's run.
    /// </exception>
    public Solution Solve(SolverOptions? options = null, CancellationToken cancellation = default)
    {
        options ??= new SolverOptions();
        PosedProblem posed = Pose();
        RunSettings settings = SolverOptions.SettingsFor(posed, options, onCluster: false);
        CheckpointFile? file = options.CheckpointFile is { } path ? new CheckpointFile(path, posed, settings) : null;
        var host = new LocalHost(options.Threads, Report, cancellation);
        return new Solution(posed, Solver.Run(posed.Job, settings, host, file?.Read()));

        void Report(SolverState state)
        {
            file?.Write(state);
            options.Progress?.Invoke(new SolverProgress(posed, state));
        }
    }

    internal PosedProblem Pose()
    {
        NamedBatch[] batches = [.. _batches.Values.Select(builder => builder.Build())];
        int[] sizes = [.. _variables.Select(v => v.Size)];
        bool[] isFixed = [.. _variables.Select(v => v.IsFixed)];
        double[] start = [.. _variables.SelectMany(v => v.Start)];
        var problem = new Problem(sizes, isFixed, start, TermsOf(TermRole.Residual))
        {
            Constraints = TermsOf(TermRole.Constraint),
        };
        Domain?[] domains = _variables.Exists(v => v.Domain is not null) ? [.. _variables.Select(v => v.Domain)] : [];
        return new PosedProblem(this, problem, new ProgramJob(problem, domains), batches);

        TermBatch[] TermsOf(TermRole role) =>
            [.. batches.Where(batch => batch.Role == role).Select(batch => batch.Terms)];
    }

    private Variable Add(Variable variable)
    {
        _variables.Add(variable);
        return variable;
    }

    private void Add<T>(
        T residual,
        Func<int[], int, UserKind<T>> createKind,
        ReadOnlySpan<Variable> variables,
        Noise? noise,
        TermRole role
    )
        where T : struct, IResidualShape
    {
        if (!AreOwnAndDistinct(variables))
            throw new ArgumentException(
                $"{typeof(T).Name} needs at least one variable, all of this problem and none twice.",
                nameof(variables)
            );

        int rows = RowCount<T>.Of(residual);
        if (rows < 1)
            throw new ArgumentException($"{typeof(T).Name}.Count must be at least 1.", nameof(residual));

        TermNoise? termNoise = noise?.For(rows);
        if (noise is not null && termNoise is null)
            throw new ArgumentException(
                $"{typeof(T).Name} has {rows} rows, and the noise has another number.",
                nameof(noise)
            );

        var sizes = new int[variables.Length];
        for (int slot = 0; slot < sizes.Length; slot++)
            sizes[slot] = variables[slot].Size;

        var key = new BatchKey(typeof(T), rows, new SizeList(sizes), termNoise?.Form, noise?.Loss, role);
        BatchBuilder? batch = _lastBatch;
        if (batch?.Key != key && !_batches.TryGetValue(key, out batch))
        {
            if (RowCount<T>.LosesRows(residual, createKind, [.. variables]))
                throw new ArgumentException(
                    $"{typeof(T).Name}.Count does not count its rows. Make it static, or add {nameof(IRuntimeCount)}.",
                    nameof(residual)
                );
            _batches.Add(key, batch = new BatchBuilder(key, createKind(sizes, rows), UserKind<T>.IsPlain));
        }

        _lastBatch = batch;
        batch!.Add(
            residual,
            variables,
            termNoise?.Numbers,
            role == TermRole.Residual ? ResidualCount++ : _constraintCount++
        );
    }

    private bool AreOwnAndDistinct(ReadOnlySpan<Variable> variables)
    {
        for (int slot = 0; slot < variables.Length; slot++)
        {
            if (variables[slot]?.Owner != this || variables[..slot].Contains(variables[slot]))
                return false;
        }
        return !variables.IsEmpty;
    }
}

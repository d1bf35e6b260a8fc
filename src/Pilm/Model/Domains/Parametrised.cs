using Pilm.Sparse;

namespace Pilm.Model.Domains;

/// <summary>A program's problem in the solver's unknowns, and the way back to its own values.</summary>
internal sealed class Parametrised
{
    // A rotation vector loses a direction at a whole turn, and never needs more than half of one.
    private const double RotationReach = 1.5 * Math.PI;

    // Nothing is known of a program's own manifold, whose steps may cover as little as a hemisphere.
    private const double OwnReach = 0.5;

    private readonly Domain?[] _givenDomains;

    // Those of the free variables.
    private readonly Domain?[] _domains;
    private readonly Parametrisation[] _forms = [];
    private readonly double[][] _data = [];

    /// <param name="given">In the program's values.</param>
    /// <param name="domains">One for each variable, null where it may take any values. Or empty.</param>
    /// <param name="origins">The values that the unknowns start from.</param>
    public Parametrised(Problem given, Domain?[] domains, double[] origins)
    {
        Given = given;
        _givenDomains = domains;
        IsUsed = given.UsedVariables();
        var isFixed = new bool[given.VariableCount];
        for (int v = 0; v < isFixed.Length; v++)
            isFixed[v] =
                given.IsFixed[v] || !IsUsed[v] || (domains.Length > 0 && domains[v] is { HasFreeDirection: false });
        _domains = [.. domains.Select((domain, v) => isFixed[v] ? null : domain)];
        if (domains.Length == 0)
        {
            var plain = new Problem(given.Sizes, isFixed, origins, Array.ConvertAll(given.Batches, WithRoomForSizes))
            {
                Constraints = given.Constraints,
            };
            Problem = WithSizes(plain, Array.ConvertAll(origins, Math.Abs), new double[origins.Length]);
            return;
        }

        _forms = FormsOf(_domains, given.Sizes);
        _data = new double[_forms.Length][];
        Problem = Pose(isFixed, WithMeetingBounds(domains, origins));
    }

    public Problem Problem { get; }

    /// <summary>The same in the program's values.</summary>
    public Problem Given { get; }

    /// <summary>The manifolds of rotations and poses on which any free variable lies.</summary>
    public IEnumerable<IMotion> Motions => _domains.Select(domain => domain?.Manifold).OfType<IMotion>().Distinct();

    /// <summary>Whether each variable is named by a term or a constraint. Those that are not count as fixed.</summary>
    public bool[] IsUsed { get; }

    public IManifold? ManifoldOf(int variable) => _givenDomains.ElementAtOrDefault(variable)?.Manifold;

    public int TangentSizeOf(int variable) =>
        _givenDomains.ElementAtOrDefault(variable)?.IsHeld.Length ?? Given.Sizes[variable];

    /// <summary>The program's values at these unknowns.</summary>
    public double[] ValuesAt(double[] x)
    {
        if (_forms.Length == 0)
            return x;
        var values = new double[Given.Start.Length];
        for (int v = 0; v < _forms.Length; v++)
            _forms[v].Evaluate(_data[v], UnknownsOf(v, x), values.AsSpan(Given.Offset[v], Given.Sizes[v]), []);
        return values;
    }

    /// <summary>Which of a variable's directions each of its unknowns is.</summary>
    public int[] DirectionsOf(int variable) =>
        _forms.Length == 0 ? Indices.Identity(Given.Sizes[variable]) : [.. _forms[variable].FreeDirections];

    /// <summary>As a message begins with it.</summary>
    public string NameOf(int unknown)
    {
        int variable = Array.FindLastIndex(Problem.Offset, first => first <= unknown);
        return $"Component {DirectionsOf(variable)[unknown - Problem.Offset[variable]]} of variable {variable}";
    }

    /// <summary>Whether a variable has gone so far over its manifold that it needs a new origin.</summary>
    public bool HasStrayed(double[] x)
    {
        for (int v = 0; v < _domains.Length; v++)
        {
            bool hasStrayed = _domains[v]?.Manifold switch
            {
                null or PlaneMotion => false,
                SpaceMotion motion => Turn(v, x, firstDirection: motion.Shifts) > RotationReach,
                _ => Vector.Norm(UnknownsOf(v, x)) > OwnReach,
            };
            if (hasStrayed)
                return true;
        }
        return false;
    }

    // Differences need the sizes of their unknowns, which only a parametrised kind holds.
    private static TermBatch WithRoomForSizes(TermBatch batch)
    {
        if (!batch.Kind.IsDifferenced)
            return batch;

        var slots = Array.ConvertAll(batch.Kind.Sizes, size => new Parametrisation(Domain.Whole(size)));
        return batch.As(new ParametrisedKind(batch.Kind, slots));
    }

    // Variables of one form share one object, and so their terms share a batch.
    private static Parametrisation[] FormsOf(Domain?[] domains, int[] sizes)
    {
        var known = new HashSet<Parametrisation>(Parametrisation.SameForm);
        var forms = new Parametrisation[domains.Length];
        for (int v = 0; v < forms.Length; v++)
        {
            if (v > 0 && domains[v - 1] is { } previous && domains[v]?.IsLike(previous) == true)
            {
                forms[v] = forms[v - 1];
                continue;
            }
            var form = new Parametrisation(domains[v] ?? Domain.Whole(sizes[v]));
            if (known.TryGetValue(form, out Parametrisation? same))
                form = same;
            else
                known.Add(form);
            forms[v] = form;
        }
        return forms;
    }

    private ReadOnlySpan<double> UnknownsOf(int v, double[] x) => x.AsSpan(Problem.Offset[v], Problem.Sizes[v]);

    private double Turn(int v, double[] x, int firstDirection)
    {
        int first = _forms[v].FreeDirections.IndexOfAnyInRange(firstDirection, int.MaxValue);
        return first < 0 ? 0 : Vector.Norm(UnknownsOf(v, x)[first..]);
    }

    // A variable whose bounds all meet has no unknowns, yet must lie on them.
    private double[] WithMeetingBounds(Domain?[] domains, double[] origins)
    {
        double[] moved = [.. origins];
        for (int v = 0; v < domains.Length; v++)
        {
            if (domains[v] is not { Manifold: null } domain || Given.IsFixed[v])
                continue;
            for (int k = 0; k < domain.Size; k++)
            {
                if (domain.Lower[k] == domain.Upper[k] && !domain.IsHeld[k])
                    moved[Given.Offset[v] + k] = domain.Lower[k];
            }
        }
        return moved;
    }

    private Problem Pose(bool[] isFixed, double[] origins)
    {
        List<double> start = [];
        List<Bound> bounds = [];
        for (int v = 0; v < _forms.Length; v++)
        {
            ReadOnlySpan<double> origin = origins.AsSpan(Given.Offset[v], Given.Sizes[v]);
            Domain? domain = _domains[v];
            _data[v] = domain is null ? [] : _forms[v].DataFor(domain, origin);
            for (int k = 0; k < _forms[v].Unknowns; k++)
            {
                double value = _forms[v].StartOf(origin, k);
                int direction = _forms[v].FreeDirections[k];
                if (
                    domain is not null
                    && (double.IsFinite(domain.Lower[direction]) || double.IsFinite(domain.Upper[direction]))
                )
                {
                    bounds.Add(new Bound(start.Count, domain.Lower[direction], domain.Upper[direction]));
                    value = Math.Clamp(value, domain.Lower[direction], domain.Upper[direction]);
                }
                start.Add(value);
            }
        }

        int[] sizes = Array.ConvertAll(_forms, form => form.Unknowns);
        var problem = new Problem(sizes, isFixed, [.. start], [.. Given.Batches.SelectMany(Split)])
        {
            Constraints = [.. Given.Constraints.SelectMany(Split)],
            Bounds = [.. bounds],
        };
        var (usual, floors) = SizesOf(problem.Start, origins);
        return WithSizes(problem, usual, floors);
    }

    // Completes what the start says of the sizes, and gives them to the bounds and the differences.
    private static Problem WithSizes(Problem problem, double[] usual, double[] floors)
    {
        MissingSizes.Fill(problem, usual);
        for (int k = 0; k < floors.Length; k++)
            floors[k] = Math.Max(floors[k], UnknownSizes.FloorShare * usual[k]);
        foreach (Bound bound in problem.Bounds)
            problem.Start[bound.Unknown] = bound.Within(problem.Start[bound.Unknown], usual[bound.Unknown]);
        foreach (TermBatch batch in problem.Batches)
        {
            for (int term = 0; term < batch.Count && batch.Kind.IsDifferenced; term++)
            {
                double[] own = Values.Gather(usual, problem.Offset, batch.VariablesOf(term));
                own.CopyTo(batch.Data, (term + 1) * batch.Kind.DataLength - own.Length);
            }
        }
        return new Problem(problem.Sizes, problem.IsFixed, problem.Start, problem.Batches)
        {
            Constraints = problem.Constraints,
            Bounds = problem.Bounds,
            General = new UnknownSizes(usual, floors),
        };
    }

    // A step over a manifold starts at zero, and is rounded like the values that it is added to.
    private (double[] Usual, double[] Floors) SizesOf(double[] start, double[] origins)
    {
        var usual = new double[start.Length];
        var floors = new double[start.Length];
        int unknown = 0;
        for (int v = 0; v < _forms.Length; v++)
        {
            ReadOnlySpan<double> origin = origins.AsSpan(Given.Offset[v], Given.Sizes[v]);
            foreach (int direction in _forms[v].FreeDirections)
            {
                (usual[unknown], floors[unknown]) = _domains[v]?.Manifold switch
                {
                    null => (Math.Abs(start[unknown]), 0),
                    IMotion motion when direction >= motion.Shifts => (1, 1),
                    IMotion motion => (Vector.Norm(origin[..motion.Shifts]), Math.Abs(origin[direction])),
                    _ => (Math.Max(1, Vector.Norm(origin)), Vector.Norm(origin)),
                };
                unknown++;
            }
        }
        return (usual, floors);
    }

    // Into batches whose terms have the same form in each slot.
    private IEnumerable<TermBatch> Split(TermBatch batch)
    {
        int arity = batch.Kind.Arity;
        var sameForms = EqualityComparer<int>.Create(HaveSameForms, term =>
            _forms[batch.Variables[term * arity]].GetHashCode()
        );
        OrderedDictionary<int, List<int>> groups = new(sameForms);
        List<int>? group = null;
        for (int term = 0; term < batch.Count; term++)
        {
            // Most terms are like the one before.
            bool staysInGroup = term > 0 && HaveSameForms(term - 1, term);
            if (!staysInGroup && !groups.TryGetValue(term, out group))
                groups[term] = group = [];
            group!.Add(term);
        }
        return groups.Values.Select(terms => Wrap(batch, [.. terms]));

        bool HaveSameForms(int a, int b)
        {
            for (int slot = 0; slot < arity; slot++)
            {
                if (_forms[batch.Variables[a * arity + slot]] != _forms[batch.Variables[b * arity + slot]])
                    return false;
            }
            return true;
        }
    }

    private TermBatch Wrap(TermBatch batch, int[] terms)
    {
        Parametrisation[] slots = Array.ConvertAll(batch.VariablesOf(terms[0]).ToArray(), v => _forms[v]);
        ResidualKind kind =
            !batch.Kind.IsDifferenced && Array.TrueForAll(slots, slot => slot.IsIdentity)
                ? batch.Kind
                : new ParametrisedKind(batch.Kind, slots);
        var variables = new int[terms.Length * kind.Arity];
        double[] data = GC.AllocateUninitializedArray<double>(terms.Length * kind.DataLength);
        for (int i = 0; i < terms.Length; i++)
        {
            batch.VariablesOf(terms[i]).CopyTo(variables.AsSpan(i * kind.Arity));
            batch.DataOf(terms[i]).CopyTo(data.AsSpan(i * kind.DataLength));
            int at = i * kind.DataLength + batch.Kind.DataLength;
            foreach (int v in batch.VariablesOf(terms[i]))
            {
                _data[v].CopyTo(data, at);
                at += _data[v].Length;
            }
        }
        return batch with { Kind = kind, Variables = variables, Data = data };
    }
}

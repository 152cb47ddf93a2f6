# What users may rely on. Add to it, but never remove or change an entry. See test_public_surface.py.

# By module: a function's parameters and the fields that it returns, or a record's fields.
names:
  fisheries_jax:
    - InputError(ValueError)
    - Result.tables
    - Result.headline
    - Result.warnings
    - Result.settings
    - figures(result, *, full=False)
    - run(model, *, seed=None, precision=None, device='auto', **settings)
    - run(model, *, seed=None, precision=None, device='auto', schedule='auto', memory_gb=None, **settings)
    - save(result, out, *, report='summary', figures=None)
    - speed_up()
    - Result.key_numbers
    - presets()
  fisheries_jax.numerics:
    - Solution(value, status, residual)
    - Status.CONVERGED = 0
    - Status.NO_ROOT = 1
    - Status.NOT_CONVERGED = 2
    - Status.INVALID_INPUT = 3
    - catch_from_final(f, final_biomass, m)
    - catch_from_initial(f, initial_biomass, m)
    - f_from_final(catch, final_biomass, m) -> (value, status, residual)
    - f_from_initial(catch, initial_biomass, m) -> (value, status, residual)
    - newton(residual, guess, lower, upper, *, step=None, rtol=None, max_steps=20) -> (value, status, residual)
  fisheries_jax.bycatch.age_model:
    - Bands(effort, animals, area)
    - History(abundance, captures, status, wiped_out)
    - Life(survival, maturity, vulnerability, max_growth)
    - history(catchability, life, bands, effort_density, counted, survey) -> (abundance, captures, status, wiped_out)
    - history(catchability, life, bands, effort_density, counted, survey, *, one_capacity=False) -> (abundance, captures, status, wiped_out)
  fisheries_jax.bycatch.likelihood:
    - Captures(year, area, effort_density, caught, outside_exposure=0.0, outside_caught=0.0)
    - Data(effort_density, rate_cells, max_growth, surveys, captures, movement=None, unseen_deaths=0.0, shares=None)
    - Estimate(rates, capacity, value, covariance, status)
    - FitStatus.CONVERGED = 0
    - FitStatus.AT_BOUND = 1
    - FitStatus.NOT_IDENTIFIABLE = 2
    - FitStatus.NOT_CONVERGED = 3
    - Shares(year, shares, cv)
    - Surveys(year, covers, abundance, cv)
    - fit(data, *, starts=8) -> (rates, capacity, value, covariance, status)
    - negative_log_likelihood(rates, capacity, data)
  fisheries_jax.bycatch.model:
    - Trajectory(abundance, captures, status, wiped_out)
    - calibrate(initial_total, max_growth, effort_density, abundance, survey) -> (value, status, residual)
    - trajectory(rate, max_growth, effort_density, abundance, survey) -> (abundance, captures, status, wiped_out)
    - calibrate(initial_total, max_growth, effort_density, abundance, survey, *, movement=None, unseen_deaths=0) -> (value, status, residual)
    - trajectory(rate, max_growth, effort_density, abundance, survey, *, movement=None, unseen_deaths=0) -> (abundance, captures, status, wiped_out)
  fisheries_jax.closure.model:
    - closures(small_fish, landings, target) -> (days, spared, landings_lost, reached)
    - exact_days(small_fish, target)
    - spread_over_days(monthly)
  fisheries_jax.cohort.model:
    - Cohort(recruits, natural_mortality, l_inf, k, weight_a, weight_b, recruit_length=0.0)
    - Economics(price_per_kg, vessel_cost, day_cost, discount_rate=0.0)
    - Season(vessels, vessel_days, opens, closes)
    - calibrate(cohort, season, catch_t, *, days=365) -> (catchability, status, largest_catch_t)
    - earnings(cohort, season, rate, economics, *, fishing='effort', days=365) -> (catch_t, revenue, variable_cost, fixed_cost, profit, present_value, biomass_at_close_t, escapement)
    - search(cohort, vessels, fishing_share, rate, economics, *, fishing='effort', days=365) -> (season, earnings, closes_by_opening, profit_by_opening)
    - simulate(cohort, season, rate, *, fishing='effort', days=365) -> (number, length_mm, weight_g, biomass_g, catch_number, yield_t)
    - Sizes(capture_length=0.0, lengths=0.0, price_factors=1.0)
    - calibrate(cohort, season, catch_t, *, days=365, sizes=None) -> (catchability, status, largest_catch_t)
    - earnings(cohort, season, rate, economics, *, fishing='effort', days=365, sizes=None) -> (catch_t, revenue, variable_cost, fixed_cost, profit, present_value, biomass_at_close_t, escapement)
    - search(cohort, vessels, fishing_share, rate, economics, *, fishing='effort', days=365, sizes=None) -> (season, earnings, closes_by_opening, profit_by_opening)
    - simulate(cohort, season, rate, *, fishing='effort', days=365, sizes=None) -> (number, length_mm, weight_g, biomass_g, catch_number, yield_t)
  fisheries_jax.depletion.model:
    - Regression(n0, n0_error, q, q_error)
    - abundance_path(n0, m, catch, recruits=0)
    - delury(catch, effort, ricker=False) -> (n0, n0_error, q, q_error)
    - expected_catch(abundance, effort, m, k, alpha=1, beta=1)
    - leslie(catch, effort, ricker=False) -> (n0, n0_error, q, q_error)
  fisheries_jax.escapement.model:
    - Grid(survey_biomass, catchability, availability, natural_mortality)
    - Season(f, initial_biomass, escapement, status)
    - Sweep(risk, infeasible, f, f_over_m, escapement, max_quota, converged)
    - Thresholds(escapement, f_over_m, joint_f_over_m)
    - season(catch, final_biomass, natural_mortality) -> (f, initial_biomass, escapement, status)
    - season(catch, final_biomass, natural_mortality, *, immigration=None, growth=None) -> (f, initial_biomass, escapement, status)
    - sweep(catch, grid, quotas, thresholds, acceptable_risk, *, basis, engine='auto', quantiles=..., immigration=None, growth=None, year_weights=None) -> (risk, infeasible, f, f_over_m, escapement, max_quota, converged)
    - sweep(catch, grid, quotas, thresholds, acceptable_risk, *, basis, engine='auto', quantiles=...) -> (risk, infeasible, f, f_over_m, escapement, max_quota, converged)
  fisheries_jax.growth.model:
    - GrowthFit(l_inf, k, t0, rss, outcome)
    - Outcome.FITTED = 0
    - Outcome.TOO_FEW_AGES = 1
    - Outcome.NO_ASYMPTOTE = 2
    - Outcome.NO_GROWTH = 3
    - Outcome.NOT_CONVERGED = 4
    - fit_growth(ages, lengths, counts=1, t0=nan) -> (l_inf, k, t0, rss, outcome)
  fisheries_jax.harvest_rules.model:
    - AnnualData(year, spawners, depletion_error, weeks)
    - BycatchData(year, abundance, cv, r_max)
    - Fishing(f, weeks)
    - SurplusData(year, index, last_advice, harvest_rate, k, b_msy, msy, trigger)
  fisheries_jax.length_spr.model:
    - Equilibrium(catch_shares, spr)
    - Fishery(f_over_m, selectivity_50, selectivity_95)
    - Life(l_inf, m_over_k, maturity_50, maturity_95, l_inf_cv=0.1)
    - equilibrium(life, fishery, edges, lag=0) -> (catch_shares, spr)
  fisheries_jax.mortality.model:
    - Estimate(z, outcome, n)
    - Outcome.ESTIMATED = 0
    - Outcome.NO_FISH = 1
    - Outcome.NO_SPREAD = 2
    - Outcome.NO_DECLINE = 3
    - Outcome.NOT_COUNTS = 4
    - beverton_holt(lengths, counts, cutoff, l_inf, k) -> (z, outcome, n)
    - catch_curve(ages, counts, cutoff) -> (z, outcome, n)
    - chapman_robson(ages, counts, cutoff) -> (z, outcome, n)
    - catch_curve(ages, counts, cutoff, plus_age=inf) -> (z, outcome, n)
    - chapman_robson(ages, counts, cutoff, plus_age=inf) -> (z, outcome, n)
    - hewitt_hoenig(max_age)
    - pauly(l_inf_cm, k, celsius)
    - ssentongo_larkin(lengths, counts, cutoff, l_inf, k) -> (z, outcome, n)
    - z_from_mean_length(mean_length, cutoff, l_inf, k)
  fisheries_jax.per_recruit.age_model:
    - Ages(weight, selectivity, natural_mortality, maturity=0.0, kept=1.0, discard_survival=0.0, f_before_spawning=0.0, m_before_spawning=0.0)
    - per_recruit(ages, f, plus_group=False) -> (yield_number, yield_weight, discard_weight, spawners)
    - reference_points(ages, spr=0.3, plus_group=False) -> (f_max, f_01, f_at_spr)
  fisheries_jax.per_recruit.model:
    - PerRecruit(yield_number, yield_weight, abundance, biomass, mean_weight, mean_length)
    - Stock(natural_mortality, l_inf, k, t0, w_inf, b=None, recruit_age=0.0, max_age=inf)
    - Sweep(yield_weight, f_max, f_01)
    - best_capture_age(stock, f) -> (value, status, residual)
    - f_01(stock, capture_age) -> (value, status, residual)
    - f_at_mean_weight(stock, capture_age, mean_weight) -> (value, status, residual)
    - f_at_spawning_ratio(stock, capture_age, ratio, maturity_age) -> (value, status, residual)
    - f_max(stock, capture_age) -> (value, status, residual)
    - per_recruit(stock, capture_age, f) -> (yield_number, yield_weight, abundance, biomass, mean_weight, mean_length)
    - spawning_ratio(stock, capture_age, f, maturity_age)
    - sweep(stocks, capture_ages, f) -> (yield_weight, f_max, f_01)
  fisheries_jax.state_space.model:
    - Observations(catch, indices, timing=0.0, catch_scale=1.0, index_scale=1.0, index_error=0.0)
    - Parameters(m, k, n, process_sd, f_sd, catch_sd, q, index_sd)
    - Prior(median=1.0, sd=inf)
    - Priors(r=..., m=..., k=..., n=..., process_sd=..., f_sd=..., catch_sd=..., q=..., index_sd=..., index_sd_ratio=..., catch_sd_ratio=..., initial_depletion=..., depletion=...)
    - Stock(r, k, n, process_sd, biomass)
    - log_posterior(parameters, log_depletion, catch_errors, observations, priors, *, uniform_q=True, quiet_years=0)
    - marginal_likelihood(parameters, observations, priors=None, *, start=None) -> (value, states, converged)
    - project(stock, catch, noise, f=0.0) -> (biomass, f)
    - reference_points(m, k, n, process_sd=0.0) -> (r, msy, bmsy, fmsy)
  fisheries_jax.surplus.model:
    - History(catch, indices, initial_depletion=1.0, shared_error=False)
    - biomass_path(r, k, catch, initial_depletion=1.0)
    - fit_dynamic(history, r_bounds, k_bounds) -> (estimate, value, gradient_norm, hessian, covariance, status, at_bound, identified, start_estimates, start_values, start_converged)
    - negative_log_likelihood(r, k, history)
    - rent(msy, effort_msy, price, effort_cost) -> (effort_max_rent, catch_max_rent, max_rent, effort_open_access)
  fisheries_jax.swept_area.model:
    - effective_f(f, fished_fraction, density_ratio)
    - fished_area_f(swept_area, cell_area, efficiency, move_ratio)
    - gini(values, count=None)
    - virtual_area(swept_area, efficiency, move_ratio)

# The command's keys, and each method's under model. A * is a name that the user chooses.
keys:
  command: [model, out, report, figures, seed, precision, device, cpu_devices, distributed,
    distributed.coordinator, distributed.processes, distributed.process_id, distributed.timeout,
    schedule, memory_gb]
  bycatch: [method, preset, title, source, notes, decimal, analysis, effort, areas, captures,
    surveys, columns, columns.area, columns.year, columns.effort, columns.area_km2,
    columns.abundance, columns.cv, columns.captures, columns.observed_effort, preset_areas, targets,
    adjustments, adjustments.scale, adjustments.copy, adjustments.fill, first_year, early_effort,
    early_years, ramp_from, abundance, abundance.year, abundance.cv, abundance.total, max_growth,
    max_growth_range, observed, observed.abundance_source, observed.strata, calibration,
    calibration.initial_total, draws, scenarios, scenarios.*, scenarios.*.rate,
    scenarios.*.rate_factor, scenarios.*.uncertain_rate, scenarios.*.early_effort,
    scenarios.*.max_growth_range, only_scenarios, projection, projection.years, projection.effort,
    projection.recovery_level, pbr, pbr.r_max, pbr.recovery_factor, fit, fit.by_area,
    fit.period_starts, fit.starts, age, age.catchability, age.plus_group, age.maturity_50,
    age.maturity_50_to_95, age.calf_survival, age.adult_survival, age.vulnerability,
    age.inshore_animal_share, age.inshore_area_share, published, data, rows, rows.*, missing, bands,
    abundance.share_cv, movement, unseen_deaths, projection.recovery_chance,
    projection.recovery_year, projection.chance, projection.natural_deaths, projection.risk_below,
    fit.other_rates, fit.other_rates.*, priors, priors.rate, priors.capacity, sampler,
    sampler.chains, sampler.warmup, sampler.draws, sampler.target_accept, age.survival_curve,
    age.capacity, age.with_draws, age.counted, age.catchability_cv, published_drift]
  closure: [method, preset, title, source, notes, decimal, landings, monthly, base_year, year,
    reduction_percent, start,
    data, rows, rows.*, missing,
    weights, small_weight, f, f_max]
  cohort: [method, preset, title, source, notes, decimal, start, days, recruits, recruit_length_mm,
    natural_mortality, growth, currency, price_per_kg, vessel_cost, day_cost, discount_rate,
    catchability, reference, reference.vessels, reference.vessel_days, reference.opens,
    reference.closes, reference.catch_t, fixed_f, scenarios, fleets, fishing_share, uncertainty,
    uncertainty.natural_mortality, uncertainty.natural_mortality.distribution,
    uncertainty.natural_mortality.min, uncertainty.natural_mortality.max,
    uncertainty.natural_mortality.points, uncertainty.natural_mortality.mode,
    uncertainty.natural_mortality.alpha, uncertainty.natural_mortality.beta,
    uncertainty.natural_mortality.median, uncertainty.natural_mortality.cv,
    uncertainty.natural_mortality.value, uncertainty.recruits, uncertainty.recruits.distribution,
    uncertainty.recruits.min, uncertainty.recruits.max, uncertainty.recruits.points,
    uncertainty.recruits.mode, uncertainty.recruits.alpha, uncertainty.recruits.beta,
    uncertainty.recruits.median, uncertainty.recruits.cv, uncertainty.recruits.value,
    uncertainty.price, uncertainty.price.distribution, uncertainty.price.min, uncertainty.price.max,
    uncertainty.price.points, uncertainty.price.mode, uncertainty.price.alpha,
    uncertainty.price.beta, uncertainty.price.median, uncertainty.price.cv, uncertainty.price.value,
    data, rows, rows.*, missing, capture_length_mm, prices, reference.capture_length_mm]
  depletion: [method, preset, title, source, notes, decimal, rows, rows.*, missing, data, columns,
    columns.period, columns.catch, columns.effort, columns.mean_weight, pulses, find_pulses,
    natural_mortality, effort_exponent, abundance_exponent, catchability, initial_abundance,
    pulse_sizes, likelihood, intervals, resamples, ricker, refit, target_share, target_escapement,
    future_effort]
  escapement: [method, preset, title, source, notes, decimal, data, columns, columns.year,
    columns.catch, columns.index, columns.cv, columns.spring_index, cv_unit, unit, first_year,
    last_year, quotas, weeks, catchability, catchability.distribution, catchability.min,
    catchability.max, catchability.points, catchability.mode, catchability.alpha, catchability.beta,
    catchability.median, catchability.cv, catchability.value, availability,
    availability.distribution, availability.min, availability.max, availability.points,
    availability.mode, availability.alpha, availability.beta, availability.median, availability.cv,
    availability.value, natural_mortality, natural_mortality.distribution, natural_mortality.min,
    natural_mortality.max, natural_mortality.points, natural_mortality.mode,
    natural_mortality.alpha, natural_mortality.beta, natural_mortality.median, natural_mortality.cv,
    natural_mortality.value, survey_error, survey_error.distribution, survey_error.min,
    survey_error.max, survey_error.points, parameters, f_warning, basis, thresholds,
    thresholds.escapement, thresholds.f_over_m, joint_f_over_m, quantiles, stock_status,
    risk_policy, risk_policy.stock_status, risk_policy.p_star, ofl_cv, engine, legacy, reference_f,
    rows, rows.*, missing,
    columns.year_weight, year_discount, immigration, immigration.distribution, immigration.min,
    immigration.max, immigration.points, immigration.mode, immigration.alpha, immigration.beta,
    immigration.median, immigration.cv, immigration.value, growth, growth.distribution, growth.min,
    growth.max, growth.points, growth.mode, growth.alpha, growth.beta, growth.median, growth.cv,
    growth.value]
  growth: [method, preset, title, source, notes, decimal, rows, rows.*, missing, data, columns,
    columns.age, columns.length, columns.weight, columns.count, columns.group, length_unit,
    weight_unit, t0, resamples, confidence]
  harvest_rules: [method, preset, title, source, notes, decimal, rows, rows.*, missing, draws,
    stock, rules, rules.pbr, rules.constant_catch, rules.constant_f, rules.hockey_stick,
    rules.p_star, rules.two_over_three, rules.rfb, rules.chr, rules.quota, rules.survey_quota,
    rules.effort, rules.closure, own_rules, own_rules.*, own_rules.*.function,
    own_rules.*.parameter, own_rules.*.interval, risk, risk.limit, risk.metric, risk.from_year, cv,
    cv.survey, cv.catch, cv.process, years, replicates, unit, r, k, initial_status, steps_a_year,
    lag, interval, b_lim, most_taken, hockey_stick, hockey_stick.limit, hockey_stick.threshold,
    hockey_stick.ramps, risk_policy, risk_policy.stock_status, risk_policy.p_star, ices,
    ices.trigger, ices.trigger_multiple, ices.least_change, ices.most_change,
    ices.length_at_capture, ices.l_inf, r_max, assumed_r_max, theta, survey_interval,
    n_min_quantile, endangered_status, trials, other_cases, recruitment, recruitment_sd,
    natural_mortality, weeks, steepness, autocorrelation, least_escapement, most_f, closure,
    closure.f, closure.delay, data]
  length_spr: [method, preset, title, source, notes, decimal, rows, rows.*, missing, data, columns,
    columns.length, columns.count, l_inf, m_over_k, maturity, growth_run, natural_mortality,
    mortality_run, growth_group, length_unit, class_width, l_inf_cv, selectivity_at, spr_target,
    sample_size, resamples, confidence]
  mortality: [method, preset, title, source, notes, decimal, mean_lengths, sample, columns,
    columns.length, columns.weight, columns.age, columns.count, columns.group, cutoff, growth,
    growth.l_inf, growth.k, length_unit, weight, weight.unit, weight.a, weight.b,
    weight.dressed_share, methods, resamples, confidence, natural_mortality, temperature, max_age,
    data, plus_group, rows, rows.*, missing, growth_run, growth_group, length_range, class_width,
    changes, least_dispersion, at_length, at_grams, m_methods, m_error]
  per_recruit: [method, preset, title, source, notes, decimal, natural_mortality, growth,
    growth.l_inf, growth.k, growth.t0, growth.w_inf, growth.a, growth.b, length_unit, weight_unit,
    recruit_age, max_age, capture_ages, f, maturity_age, spr_targets, present, present.capture_age,
    present.mean_weight, present.f, parameter_sets, ranges, ranges.natural_mortality, ranges.l_inf,
    ranges.k, ranges.t0, data, rows, rows.*, missing, growth_run, mortality_run, growth_group,
    sexes, capture_length, at_age, plus_group, selectivity, selectivity.by, selectivity.at_50,
    selectivity.at_95, selectivity.peak, selectivity.sd_below, selectivity.sd_above, maturity,
    maturity.by, maturity.at_50, maturity.at_95, discards, discards.kept_from_age,
    discards.survival, spawning, spawning.f_before, spawning.m_before]
  state_space: [method, preset, title, source, notes, decimal, rows, rows.*, missing, data, columns,
    columns.year, columns.catch, columns.biomass, columns.index, columns.effort, columns.index_se,
    columns.index_scale, columns.catch_scale, unit, first_year, last_year, index_timing, fit, shape,
    priors, priors.r, priors.r.median, priors.r.sd, priors.r.cv, priors.r.used, priors.k,
    priors.k.median, priors.k.sd, priors.k.cv, priors.k.used, priors.m, priors.m.median,
    priors.m.sd, priors.m.cv, priors.m.used, priors.n, priors.n.median, priors.n.sd, priors.n.cv,
    priors.n.used, priors.q, priors.q.median, priors.q.sd, priors.q.cv, priors.q.used,
    priors.initial_depletion, priors.initial_depletion.median, priors.initial_depletion.sd,
    priors.initial_depletion.cv, priors.initial_depletion.used, priors.depletion,
    priors.depletion.median, priors.depletion.sd, priors.depletion.cv, priors.depletion.used,
    priors.depletion_year, priors.process_sd, priors.process_sd.median, priors.process_sd.sd,
    priors.process_sd.cv, priors.process_sd.used, priors.index_sd, priors.index_sd.median,
    priors.index_sd.sd, priors.index_sd.cv, priors.index_sd.used, priors.f_sd, priors.f_sd.median,
    priors.f_sd.sd, priors.f_sd.cv, priors.f_sd.used, priors.catch_sd, priors.catch_sd.median,
    priors.catch_sd.sd, priors.catch_sd.cv, priors.catch_sd.used, priors.index_sd_ratio,
    priors.index_sd_ratio.median, priors.index_sd_ratio.sd, priors.index_sd_ratio.cv,
    priors.index_sd_ratio.used, priors.catch_sd_ratio, priors.catch_sd_ratio.median,
    priors.catch_sd_ratio.sd, priors.catch_sd_ratio.cv, priors.catch_sd_ratio.used, bayes,
    bayes.q_prior, bayes.index_sd, bayes.catch_sd, bayes.early_process_error, sampler,
    sampler.chains, sampler.warmup, sampler.draws, sampler.target_accept, peels, starts,
    advice_year, catches, projection_years, risk_policy, risk_policy.stock_status,
    risk_policy.p_star, ofl_cv]
  surplus: [method, preset, title, source, notes, decimal, series, columns, columns.year,
    columns.catch, columns.biomass, columns.index, columns.effort, columns.recruits, unit,
    first_year, last_year, initial_depletion, index_error, bounds, bounds.r, bounds.k_over_catch,
    recruit_lag, given_r, given_k, catchability, effort_unit, price, effort_cost, currency,
    data, rows, rows.*, missing]
  swept_area: [method, preset, title, source, notes, decimal, pings, columns, columns.vessel,
    columns.time, columns.date, columns.latitude, columns.longitude, columns.speed,
    columns.net_width, day_first, time_zone, derive_speed, net_widths, net_width_m, months,
    year_start_month, speed, max_gap_hours, cell_minutes, reference_latitude, efficiency,
    move_ratio, fished_fraction, density_ratio, fished_area_km2, min_vessels, data, speed_unit,
    rows, rows.*, missing, columns.heading, gear, vessels, harbours, logbooks, species, share_catch,
    c_squares, tracks, track_points, track_tension]

# By preset and table.
columns:
  aged_fish:
    estimates: [group, parameter, estimate, low, high, se]
    fits: [group, aged, status, length_sd, failed_resamples, weighed, log_weight_sd, mean_factor]
    comparisons: [curve, shared, chi_squared, df, p]
    resamples: [group, resample, l_inf, k, t0, a, b, mean_factor, length_unit, weight_unit]
  bycatch_fit:
    fit: [parameter, area, first_year, last_year, estimate, low, high, interval]
    fit_status: [status, deviance, parameters, aic, gradient_norm, starts, starts_agreeing,
      plausible]
    effort: [early_effort, area, year, effort_km]
    residuals: [kind, area, year, observed, cv, expected, residual]
    trajectories: [scenario, area, year, variable, statistic, value]
    structures: [structure, chosen, area, first_year, last_year, rate, rate_low, rate_high,
      initial_abundance, initial_abundance_low, initial_abundance_high, status, status_low,
      status_high, fit_status, parameters, aic]
    projection: [scenario, effort_multiple, year, abundance_low, abundance_median, abundance_high,
      status_low, status_median, status_high, recovery_probability, wiped_out]
    largest_effort: [scenario, year, recovery_level, recovery_chance, outcome, effort_multiple,
      effort_km, chance_without_nets, chance_at_last_effort]
    effort_cuts: [scenario, area, effort_km, gain_low, gain_median, gain_high, best]
    pbr: [year, abundance, n_min, r_max, recovery_factor, pbr, pbr_low, pbr_high, deaths_low,
      deaths_median, deaths_high, exceeded_probability]
    drawn_trajectories: [scenario, area, year, variable, statistic, value]
    draws: [draw, area, year, rate, max_growth, capacity, abundance, death_share]
  depletion_synthetic:
    estimates: [method, parameter, estimate, low, high, cv, status]
    season: [period, catch, effort, expected_catch, residual, stock, stock_low, stock_high,
      escapement, escapement_low, escapement_high, escapement_share, escapement_share_low,
      escapement_share_high, pulse_support]
    profile: [n0, worse_by, limit]
    pulse_counts: [pulses, support, periods]
    refits: [period, status, n0, n0_low, n0_high, escapement, escapement_low, escapement_high,
      escapement_share, escapement_share_low, escapement_share_high, target_period,
      target_period_low, target_period_high]
    projection: [period, effort, escapement_share, escapement_share_low, escapement_share_high]
  illex:
    risk: [basis, year, catch_type, catch, measure, threshold, probability]
    percentiles: [basis, year, catch_type, catch, variable, quantile, value]
    mean_risk: [basis, quota, measure, threshold, probability, median]
    advice: [basis, measure, threshold, stock_status, p_star, max_quota, beyond_quotas]
    abc_ofl: [stock_status, p_star, ofl_cv, abc_over_ofl]
    sensitivity: [year, variable, parameter, first_order, total]
    ratios: [year, variable, quantile, value]
    research: [basis, threshold, stock_status, p_star, parameter, level, value, max_quota]
  illex_2022:
    risk: [basis, year, catch_type, catch, measure, threshold, probability]
    percentiles: [basis, year, catch_type, catch, variable, quantile, value]
    mean_risk: [basis, quota, measure, threshold, probability, median]
    advice: [basis, measure, threshold, stock_status, p_star, max_quota, beyond_quotas]
    abc_ofl: [stock_status, p_star, ofl_cv, abc_over_ofl]
    sensitivity: [year, variable, parameter, first_order, total]
    ratios: [year, variable, quantile, value]
    research: [basis, threshold, stock_status, p_star, parameter, level, value, max_quota]
  maui:
    observed_rates: [abundance_source, strata, rate, low, high, captures, exposure]
    calibration: [area, rate, initial_abundance, share]
    calibration_sensitivity: [parameter, area, value, derivative, elasticity]
    calibration_curve: [rate, initial_total]
    pbr: [year, abundance, cv, n_min, r_max, recovery_factor, pbr]
    scenarios: [scenario, rate, initial_median, initial_mean, initial_cv, status_low, status_median,
      status_high, initial_low, initial_high, wiped_out, left_out, early_effort, max_growth_low,
      max_growth_high, uncertain_rate]
    trajectories: [scenario, area, year, variable, statistic, value]
    projection: [scenario, effort_multiple, year, abundance_low, abundance_median, abundance_high,
      status_low, status_median, status_high, recovery_probability, wiped_out]
    effort: [early_effort, area, year, effort_km]
    largest_effort: [scenario, year, recovery_level, recovery_chance, outcome, effort_multiple,
      effort_km, chance_without_nets, chance_at_last_effort]
    effort_cuts: [scenario, area, effort_km, gain_low, gain_median, gain_high, best]
  maui_age:
    age_structured: [counting_rule, catchability, initial_abundance, final_abundance, status,
      wiped_out, published_initial_abundance, published_status, survey_status,
      drifted_initial_abundance, drifted_status]
    age_trajectories: [counting_rule, catchability, area, year, variable, value]
    ages: [age, survival, maturity, vulnerability]
    effort: [early_effort, area, year, effort_km]
    age_draws: [scenario, catchability, initial_low, initial_median, initial_high, status_low,
      status_median, status_high, left_out]
    drawn_trajectories: [scenario, area, year, variable, statistic, value]
    projection: [scenario, effort_multiple, year, abundance_low, abundance_median, abundance_high,
      status_low, status_median, status_high, recovery_probability, wiped_out]
    largest_effort: [scenario, year, recovery_level, recovery_chance, outcome, effort_multiple,
      effort_km, chance_without_nets, chance_at_last_effort]
    effort_cuts: [scenario, area, effort_km, gain_low, gain_median, gain_high, best]
  maui_age_by_area:
    age_structured: [counting_rule, catchability, initial_abundance, final_abundance, status,
      wiped_out, published_initial_abundance, published_status, survey_status,
      drifted_initial_abundance, drifted_status]
    age_trajectories: [counting_rule, catchability, area, year, variable, value]
    ages: [age, survival, maturity, vulnerability]
    effort: [early_effort, area, year, effort_km]
  maui_bayes:
    posterior: [parameter, area, first_year, last_year, estimate, low, high, prior_low, prior_high]
    diagnostics: [parameter, area, first_year, last_year, r_hat, bulk_ess, tail_ess, divergences,
      passed]
    effort: [early_effort, area, year, effort_km]
    projection: [scenario, effort_multiple, year, abundance_low, abundance_median, abundance_high,
      status_low, status_median, status_high, recovery_probability, wiped_out]
    largest_effort: [scenario, year, recovery_level, recovery_chance, outcome, effort_multiple,
      effort_km, chance_without_nets, chance_at_last_effort]
    effort_cuts: [scenario, area, effort_km, gain_low, gain_median, gain_high, best]
    pbr: [year, abundance, n_min, r_max, recovery_factor, pbr, pbr_low, pbr_high, deaths_low,
      deaths_median, deaths_high, exceeded_probability]
    drawn_trajectories: [scenario, area, year, variable, statistic, value]
    draws: [draw, area, year, rate, max_growth, capacity, abundance, death_share]
    other_rates: [name, rate, reached_probability, initial_low, initial_median, initial_high,
      status_low, status_median, status_high]
    structures: [structure, chosen, area, first_year, last_year, rate, rate_low, rate_high,
      initial_abundance, initial_abundance_low, initial_abundance_high, status, status_low,
      status_high, fit_status, parameters, aic]
    residuals: [kind, area, year, observed, cv, expected, residual]
  measured_fish:
    estimates: [parameter, estimate, low, high]
    lengths: [length, count, fitted, unfished]
    sensitivity: [l_inf, m_over_k, spr, f_over_m, selectivity_50, selectivity_95]
  shrimp:
    scenarios: [fishing, vessels, vessel_days, opens, closes, catch_t, revenue_usd,
      variable_cost_usd, fixed_cost_usd, profit_usd, present_value_usd, biomass_at_close_t,
      escapement, biomass_at_end_t, number_at_end]
    cohort: [fishing, vessels, vessel_days, opens, closes, day, number, length_mm, weight_g,
      biomass_g, catch_number, yield_t]
    optimum: [fishing, vessels, vessel_days, opens, closes, catch_t, revenue_usd, variable_cost_usd,
      fixed_cost_usd, profit_usd, present_value_usd, biomass_at_close_t, escapement,
      biomass_at_end_t, number_at_end]
    surface: [vessels, opens, closes, profit_usd]
    surface_best_fleet: [vessels, opens, closes, profit_usd]
    clark: [day, date, unfished_biomass_t, optimal_biomass_t]
    elasticities: [parameter, value, elasticity, elasticity_recalibrated]
    uncertainty: [chosen_for, vessels, vessel_days, opens, closes, mean_profit_usd, profit_p05_usd,
      profit_p50_usd, profit_p95_usd, loss_probability]
    choices: [parameter, value, vessels, vessel_days, opens, closes, profit_usd, central_choice_usd]
    summary: [name, value]
    stock_left: [vessels, vessel_days, opens, closes, profit_usd, biomass_at_close_t, escapement,
      biomass_at_end_t, number_at_end]
  shrimp_rules:
    performance: [rule, parameter, metric, value, mc_error]
    trade_offs: [rule, parameter, risk, risk_error, mean_catch, mean_catch_error]
    tuning: [rule, parameter, status, risk, risk_error, mean_catch, mean_catch_error, catch_forgone,
      tuning_risk, tuning_catch, catch_at_any_risk, at_end_of_list]
    trajectories: [rule, parameter, variable, year, statistic, value]
  shrimp_schaefer:
    fits: [method, r, k, msy, status, effort_msy, r_low, r_high, k_low, k_high, msy_low, msy_high,
      effort_msy_low, effort_msy_high, effort_max_rent, catch_max_rent, max_rent,
      effort_open_access, catchability, effort_unit, fitted_to, first_year, last_year, years,
      reason]
    profile: [r, k, msy, deviance, limit]
    indices: [series, years, catchability, sigma, runs_p]
    biomass: [year, catch, biomass, b_over_bmsy, b_over_bmsy_low, b_over_bmsy_high, f, f_over_fmsy,
      f_over_fmsy_low, f_over_fmsy_high]
    fitted: [method, series, year, x, observed, fitted]
    curves: [method, effort_unit, effort_over_msy, effort, catch, revenue, cost, marginal_revenue,
      marginal_cost]
    recruitment: [curve, a, a_low, a_high, b, b_low, b_high, sigma, years, status, reason]
    residuals: [series, year, residual]
  squid_rules:
    performance: [rule, parameter, metric, value, mc_error]
    trade_offs: [rule, parameter, risk, risk_error, mean_catch, mean_catch_error]
    tuning: [rule, parameter, status, risk, risk_error, mean_catch, mean_catch_error, catch_forgone,
      tuning_risk, tuning_catch, catch_at_any_risk, at_end_of_list]
    trajectories: [rule, parameter, variable, year, statistic, value]
  state_space_example:
    estimates: [parameter, estimate, low, high, series]
    advice: [year, rule, catch, median, percentile, f_over_fmsy, b_over_bmsy]
    kobe: [quadrant, b_below_bmsy, f_above_fmsy, probability]
    projections: [catch, year, b_over_bmsy, b_over_bmsy_low, b_over_bmsy_high, f_over_fmsy,
      p_above_bmsy, p_below_fmsy, p_green, p_below_trigger, p_below_limit]
    trajectory: [quantity, time, estimate, low, high]
    fitted: [kind, series, year, time, observed, fitted, residual]
    peels: [peel, year, b_over_bmsy, b_over_bmsy_low, b_over_bmsy_high, f_over_fmsy,
      f_over_fmsy_low, f_over_fmsy_high]
    hindcast: [series, year, observed, predicted, previous]
    priors: [prior, series, year, median, sd, estimate, estimate_sd]
    influence: [kind, prior, series, year, b_over_bmsy, f_over_fmsy, advice]
    draws: [draw, year, r, k, shape, process_sd, biomass, steps_a_year]
    diagnostics: [check, series, value, passed, required, finding, remedy]
    starts: [start, converged, objective, k, msy, b_over_bmsy, f_over_fmsy]
  swordfish:
    yield_per_recruit: [capture_age, f, yield_number, yield_weight, abundance, biomass, mean_weight,
      mean_length]
    reference_points: [capture_age, f_max, f_01, status]
    eumetric: [f, capture_age, yield_weight]
    present: [capture_age, mean_weight, f, f_max, f_01, f_over_f_max, status, yield_weight]
    set_reference_points: [set, capture_age, f_max, f_01, status]
    sensitivity: [set, natural_mortality, l_inf, k, t0, w_inf, b, capture_age, mean_weight, f,
      f_max, f_01, f_over_f_max, status]
    grid: [natural_mortality, l_inf, k, t0, w_inf, b, capture_age, mean_weight, f, f_max, f_01,
      f_over_f_max, status]
    probability: [capture_age, mean_weight, f, probability, low, high, cells, above_f_max, no_peak,
      catch_too_heavy, catch_too_light]
  swordfish_closure:
    closures: [area, start, days_closed, landings_lost_percent, small_fish_spared, status,
      days_exact, days_rounded]
    targets: [area, landings, percent_small, small_fish, base_small_fish, target, whole_year]
    common_start: [start, longest_closure, landings_lost_percent]
    choices: [choice, area, start, days_closed, landings_lost_percent, small_fish_spared, status,
      days_exact, days_rounded]
    indices: [area, month, landings_index, small_fish_index]
  swordfish_mortality:
    total_mortality: [region, year, cutoff_length_cm, mean_length_cm, method, k, z, low, high, n,
      se, survival, cutoff]
    natural_mortality: [m_method, k, m]
    fishing_mortality: [region, year, cutoff_length_cm, mean_length_cm, method, k, m_method, z, m,
      f, low, high]
  vms:
    cleaning: [reason, rows, data]
    cells: [year, latitude, longitude, pings, vessels, swept_area_nm2, cell_area_nm2, data]
    years: [year, cells, swept_area_nm2, gini, gini_all_cells, pings, cell_area_nm2, data]
    mortality: [year, efficiency, move_ratio, virtual_area_km2, f, data]
    effective_f: [year, fished_fraction, density_ratio, effective_f, escapement, data]
    percentiles: [year, quantile, effective_f, escapement, data]
    mean_mortality: [efficiency, move_ratio, virtual_area_km2, f, data]
    mean_effective_f: [fished_fraction, density_ratio, effective_f, escapement, data]
    mean_percentiles: [quantile, effective_f, escapement, data]
    fished_area: [year, fished_area_km2, efficiency, move_ratio, f, within_grid, data]
    concentration: [year, rank, share_of_cells, share_of_swept_area, times_swept, data]
    overlap: [year, other_year, shared_cells, share_of_cells, jaccard, data]
    by_vessels: [year, vessels, cells, pings, swept_area_nm2, data]
    hidden: [year, cells, pings, swept_area_nm2, share_of_swept_area, data]
    pooled: [mean_over, cells, swept_area_nm2, gini, cells_every_year, share_every_year, least_f,
      largest_f, data]
    pooled_cells: [latitude, longitude, pings, vessels, swept_area_nm2, cell_area_nm2, years,
      mean_all_years_nm2, mean_years_fished_nm2, data]
    pooled_mortality: [mean_over, efficiency, move_ratio, virtual_area_km2, f, data]
    pooled_effective_f: [mean_over, fished_fraction, density_ratio, effective_f, escapement, data]
    pooled_by_vessels: [vessels, cells, pings, swept_area_nm2, data]
  wade:
    performance: [rule, parameter, metric, value, mc_error]
    trade_offs: [rule, parameter, risk, risk_error, mean_catch, mean_catch_error]
    tuning: [rule, parameter, status, risk, risk_error, mean_catch, mean_catch_error, catch_forgone,
      tuning_risk, tuning_catch, catch_at_any_risk, at_end_of_list]
    trajectories: [rule, parameter, variable, year, statistic, value]
    trials: [r_max, reported_cv, trial, rule, parameter, metric, value, mc_error]
    trial_risks: [r_max, reported_cv, trial, rule, parameter, risk, risk_error, mean_catch,
      mean_catch_error]

# By preset: the columns that each job adds to a multirun's comparison.csv.
key_numbers:
  aged_fish: [l_inf, k, t0, a, b]
  bycatch_fit: [rate, initial_abundance, final_status, final_status_low, final_status_high, aic,
    pbr]
  depletion_synthetic: [n0, escapement, escapement_share, target_period, escapement_low]
  illex: [max_quota_final_biomass_at_status_0.5, max_quota_final_biomass_at_status_1,
    max_quota_final_biomass_at_status_1.5, max_quota_initial_biomass_at_status_0.5,
    max_quota_initial_biomass_at_status_1, max_quota_initial_biomass_at_status_1.5]
  illex_2022: [max_quota_final_biomass_at_status_0.5, max_quota_final_biomass_at_status_1,
    max_quota_final_biomass_at_status_1.5, max_quota_initial_biomass_at_status_0.5,
    max_quota_initial_biomass_at_status_1, max_quota_initial_biomass_at_status_1.5]
  maui: [rate, initial_abundance, final_status, final_status_low, final_status_high, pbr]
  maui_age: [catchability, initial_abundance, final_status]
  maui_age_by_area: [catchability, initial_abundance, final_status]
  maui_bayes: [rate, initial_abundance, final_status, final_status_low, final_status_high, pbr]
  measured_fish: [spr, f_over_m, selectivity_50, selectivity_95, probability_below_target]
  shrimp: [vessels, opening_day, closing_day, catch_t, profit, escapement, loss_probability]
  shrimp_rules: [rules_meeting_limit, best_parameter, best_mean_catch, best_risk, unfished_risk]
  shrimp_schaefer: [equilibrium_msy, difference_msy, dynamic_msy, dynamic_r, dynamic_k, b_over_bmsy]
  squid_rules: [rules_meeting_limit, best_parameter, best_mean_catch, best_risk, unfished_risk]
  state_space_example: [accepted, msy, b_over_bmsy, f_over_fmsy, ices_catch, p_star_catch]
  swordfish: [capture_age, f_max, f_01, f, f_over_f_max, probability_above_f_max]
  swordfish_closure: [reduction_percent, given_lost_percent, cheapest_lost_percent,
    common_lost_percent, common_longest_days, unreachable_areas]
  swordfish_mortality: [z, m, f]
  vms: [cells, swept_area_nm2, largest_f, stock_f_p05, stock_f_p50, stock_f_p95]
  wade: [rules_meeting_limit, best_parameter, best_mean_catch, best_risk, unfished_risk]

# The columns before those, for a multirun over seed.
comparison:
  columns: [job, seed, status, error, folder, warnings]
